import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findShellEffects } from '../src/base/shell/effects';
import { parseShell } from '../src/base/shell/parse';
import { compileGlob } from '../src/core/scope/compile';
import { listPathPrefixes, matchesGlob } from '../src/core/scope/rules';
import { SEEDED } from './support/fixtures.mjs';

/** As a hook does it: only the rules filed under the file's own folders are tried. */
const matches = (glob, file) =>
  compileGlob(glob).some((rule) => listPathPrefixes(file).includes(rule.folder) && matchesGlob(rule, file));

test.for([
  ['db/**', ['db/a.js', 'db/x/.env'], ['src/db/a.js', 'dbx/a.js']],
  ['*.sql', ['a.sql', 'x/y/a.sql'], ['a.sqlx']],
  ['**.go', ['main.go', 'pkg/a/b.go'], ['go.mod']],
  ['Makefile', ['Makefile', 'x/Makefile'], ['Makefile.am']],
  ['/Makefile', ['Makefile'], ['x/Makefile']],
  ['src/api', ['src/api/a.ts'], ['src/api2/a.ts']],
  ['db/', ['db/a.js'], ['db.js']],
  ['.\\src\\**\\*.ts', ['src/a/b.ts'], ['lib/b.ts']],
  ['{src,lib}/**/*.{ts,tsx}', ['lib/a.tsx', 'src/x/a.ts'], ['test/a.ts']],
  ['app/(shop)/[id]/page.tsx', ['app/(shop)/[id]/page.tsx'], ['app/shop/x/page.tsx']],
  ['packages/@ui/c++/**', ['packages/@ui/c++/a.h'], ['packages/ui/c/a.h']],
])('the glob %s', ([glob, yes, no]) => {
  expect([...yes, ...no].filter((file) => matches(glob, file))).toEqual(yes);
});

test('the shell reader splits words as sh does', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab ;&|<>()#*\n'), maxLength: 5 });
  const part = fc.oneof(
    text.map((t) => `'${t}$"'`),
    text.map((t) => `"${t}\\"'\\a"`),
    fc.constantFrom('x', '\\ ', '\\;', 'a#b'),
  );
  const word = fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join(''));
  fc.assert(
    fc.property(fc.array(word, { minLength: 1, maxLength: 4 }), (words) => {
      const line = `printf '%s\\0' ${words.join(' ')}`;
      const real = execFileSync('sh', ['-c', line], { encoding: 'utf8' }).split('\0').slice(0, -1);
      expect(parseShell(line).map((command) => command.words.slice(2))).toEqual([real]);
    }),
    { ...SEEDED, numRuns: 100 },
  );
});

test('the shell reader finishes on any text', () => {
  const junk = fc.array(
    fc.constantFrom(...'a "\'`()<>|&;\\\n#\t\r\u00a0', '$(', '<<E', 'sh -c ', '2>&1', 'cd ', 'sudo -u'),
    { maxLength: 40 },
  );
  fc.assert(
    fc.property(junk, (parts) => {
      expect(findShellEffects(parts.join(''), '/r').commands.length).toBeLessThanOrEqual(parts.length * 2);
    }),
    { ...SEEDED, numRuns: 2_000 },
  );
});

test('a commit message in a here-document is no command', () => {
  const { commands, writes } = findShellEffects(
    `git commit -m "$(cat <<'EOF'\nDon't > db/x; git push)\nEOF\n)" && npm test 2>&1 | tail`,
    '/r',
  );
  expect(commands.map(([program]) => program)).toEqual(['git', 'cat', 'npm', 'tail']);
  expect(writes).toEqual([]);
});
