import { expect, test } from 'vitest';
import { bash, edit, quietShop, sessionIn } from './support/fixtures.mjs';

test('the change that leaves a scope with nothing to match is told: by check, and after a commit', () => {
  const box = quietShop({
    'src/tax.js': 'function addTax(n) {\n  return n * 1.2;\n}\n',
    'db/users.js': 'exports.all = () => [];\n',
    '.heed/patterns/tax.md': '---\nsymbols: [src/tax.js::addTax]\n---\n# Tax is rounded last\n',
    '.heed/patterns/users.md': '---\npaths: [db/users.js]\n---\n# Users are never deleted\n',
  });
  const session = sessionIn(box);
  session.unwatched(edit('src/tax.js', 'addTax', 'withTax'), bash('git mv db store'));
  expect(box.json('check').notices.map(({ file }) => file)).toEqual([
    '.heed/patterns/sql.md',
    '.heed/patterns/tax.md',
  ]);
  box.commit('Rename things');
  expect(session.prompt('Go on').stdout).toContain('a commit renamed or removed db/**');
  expect(box.json('check').notices).toEqual([]);
});
