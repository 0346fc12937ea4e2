import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compareClaims, extractClaims } from '../src/core/store/compare.ts';
import { isVague } from '../src/core/store/vague.ts';
import { GOTCHA, quietShop, read, sessionIn } from './support/fixtures.mjs';

const lesson = (title, body = title) => ({ kind: 'decision', title, body });
const reasonsFor = (box, ...entries) => box.record({ entries }).rejected.map(({ reason }) => reason);

describe('paths', () => {
  test('that name nothing are refused, with the likely one', () => {
    const box = quietShop();
    const refused = [
      [{ paths: ['src/price.ts'] }, /not in the work tree\. Did you mean src\/price\.js\?/],
      [{ paths: ['lib/users.js'] }, /Did you mean db\/users\.js\?/],
      [{ paths: ['Makefile'] }, /Give a path that exists/],
      [{ paths: ['scr/**'] }, /matches nothing.*Did you mean src\?/],
      [{ symbols: ['src/pirce.js::total'] }, /Did you mean src\/price\.js\?/],
      [{ symbols: ['src/price.js::tota'] }, /has no symbol "tota"/],
    ];
    expect(reasonsFor(box, ...refused.map(([scope]) => ({ ...GOTCHA, ...scope })))).toEqual(
      refused.map(([, reason]) => expect.stringMatching(reason)),
    );

    const [{ id }] = box.record({ entries: [GOTCHA] }).recorded;
    expect(box.heed('revise', id, '--paths', 'src/prices.js')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Did you mean src/price.js?'),
    });
  });

  test('may be a bare name, a folder, a glob for files to come, or what the commit deleted', () => {
    const box = quietShop({ 'app/(shop)/[id]/page.tsx': 'x\n' });
    box.git('rm', '-q', 'src/theme.js');
    const paths = [
      'users.js',
      'db',
      'db/',
      'db/*.sql',
      '**/*.go',
      '{db,lib}/**',
      '!out/**',
      'app/(shop)/[id]/page.tsx',
      'src/theme.js',
    ];
    const symbols = ['src/theme.js::accent', 'src/price.js::exports.total'];
    expect(
      box.record({ commit: box.commit('Drop'), entries: [{ ...GOTCHA, paths, symbols }] }).rejected,
    ).toEqual([]);
  });
});

test("a commit gets no summary of another branch's commit of the same second, and keeps its own when reworded", () => {
  const box = quietShop();
  const date = '2026-03-01T10:00:00Z';
  const commit = (file, subject) => {
    box.write(file, 'x\n');
    box.git('add', file);
    box.git('commit', '-qm', subject, '--date', date);
  };
  const explain = (summary) => box.record({ commit: 'HEAD', summary, entries: [] }).summary.id;
  box.git('switch', '-qc', 'other');
  commit('tax.js', 'Add tax');
  const tax = explain('Tax is per line.');
  box.git('switch', '-q', 'main');
  commit('fees.js', 'Add fees');
  const fees = explain('Fees are per order.');
  expect(fees).not.toBe(tax);
  box.git('commit', '-q', '--amend', '-m', 'Charge fees');
  expect(explain('They are never refunded.')).toBe(fees);
});

describe('vague text', () => {
  test('is refused with what to add', () => {
    expect(reasonsFor(quietShop(), lesson('Be careful with the database'))).toEqual([
      expect.stringMatching(/too vague.*name the function, command, value or error/),
    ]);
  });

  test.for([
    'Write good tests',
    'Fixed the bug',
    'Follow best practices and handle errors properly',
    'Keep the code clean and maintainable',
    'The payment module is tricky, so pay attention',
    'Make sure everything works',
  ])('is: %s', (text) => expect(isVague(text)).toBe(true));

  test.for([
    'Use pnpm, not npm',
    'Never use floats for money',
    'Use tabs',
    'Write the test before the fix',
    'Run make clean first',
    'Be careful: `rm` here follows links',
    'Keep functions under 40 lines',
    '金額は整数で扱う',
    'Geld immer in Cent speichern',
    'Не храните пароли в логах',
  ])('is not: %s', (text) => expect(isVague(text)).toBe(false));
});

describe('what is known', () => {
  test('is refused when reworded, or taken from CLAUDE.md, and the reason names the entry', () => {
    const box = quietShop({
      'CLAUDE.md':
        '# Shop\n\n## Releases\n\n- Tag from main.\n- Never publish on a Friday, since support is closed.\n',
    });
    const [{ id }] = box.record({ entries: [GOTCHA] }).recorded;
    expect(
      reasonsFor(
        box,
        lesson('Do not floor totals', 'The ledger rounds half up, so flooring loses a cent.'),
        lesson("Don't publish on Fridays", 'Support is closed.'),
      ),
    ).toEqual([expect.stringContaining(`already known as ${id}`), expect.stringContaining('CLAUDE.md')]);
  });

  test('includes the text that heed sent', () => {
    const box = quietShop();
    const [{ id }] = box.record({ entries: [GOTCHA] }).recorded;
    box.write('src/price.js', 'module.exports = require("./ledger");\n');
    const sent = sessionIn(box).batch(read('src/price.js'), read('db/users.js')).text;
    expect(sent).toMatch(/stale[\s\S]*Bind every|Bind every[\s\S]*stale/);
    const one = sessionIn(box).batch(read('src/price.js')).text;

    expect(
      reasonsFor(
        box,
        lesson('Project notes', sent),
        lesson('Rounding', one),
        lesson('Rounding', one.replace(/\s+/g, ' ')),
      ),
    ).toEqual(['already known', id, id].map((part) => expect.stringContaining(part)));
  });

  test('is not the opposite: that is recorded, and points at the other entry', () => {
    const box = quietShop();
    const [old] = box.record({ entries: [lesson('Use pnpm, not npm'), GOTCHA] }).recorded;
    const unrelated = {
      ...lesson('Totals exclude shipping', 'The carrier adds its fee.'),
      paths: GOTCHA.paths,
    };
    const { recorded } = box.record({ entries: [lesson('Use npm, not pnpm'), unrelated] });
    expect(recorded.map(({ mayContradict }) => mayContradict)).toEqual([
      [{ id: old.id, title: old.title, file: old.file }],
      [],
    ]);

    const flags = [
      '--kind',
      'gotcha',
      '--title',
      'Floor totals; never round them',
      '--body',
      'The tax office says so.',
    ];
    expect(box.heed('record', ...flags).stdout).toMatch(/may contradict "Round totals.*supersedes: \w{12}/);
  });

  const pairs = fs
    .readFileSync(new URL('fixtures/pairs.txt', import.meta.url), 'utf8')
    .split('\n')
    .filter((line) => /^\w/.test(line))
    .map((line) => line.split(' | '));

  test.for(pairs)('%s: %s | %s', ([verdict, ...texts]) => {
    const [old, given] = texts.map((text) => extractClaims(lesson(...text.split(' // '))));
    // A rewording that agrees may pass for new, since a duplicate beats a lost lesson.
    expect(verdict === 'agrees' ? ['known', 'new'] : [verdict]).toContain(compareClaims(given, old) ?? 'new');
  });
});
