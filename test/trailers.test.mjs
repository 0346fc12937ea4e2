import fc from 'fast-check';
import { expect, test } from 'vitest';
import { trailerHistory } from '../scripts/support/trailer-history.mjs';
import { formatTrailer, parseCommitMessage, TRAILER_KEYS } from '../src/core/sources/trailers.ts';
import { edit, plainShop, quietShop, read, SEEDED, sessionIn, write } from './support/fixtures.mjs';

const pairs = (body) =>
  parseCommitMessage(body).blocks.map((block) => block.map(({ key, value }) => `${key}=${value}`));
const stated = (box) =>
  box
    .json('list')
    .entries.filter(({ file }) => file === null)
    .map(({ kind, title, status }) => `${status} ${kind}: ${title}`);

function change(box, file, message) {
  box.write(file, `${box.exists(file) ? box.read(file) : ''}// ${message.length}\n`);
  return box.commit(message);
}

test.for([
  [
    'Why.\n\ngotcha: one\n  goes on\nand on\nSigned-off-by: Dev <dev@example.com>',
    [['Gotcha=one goes on and on']],
  ],
  ['Why.\n\nTODO:\n- [x] Add tests\n- [x] Update the docs\n', []],
  ['Why.\r\nTodo: two\r\n', [['Todo=two']]],
  ['We came to this\ndecision: wait, since\nnothing is known.', []],
  ['The log said:\n\n```\nERROR\n\nConstraint: users_pkey\n```', []],
  [
    '* One\n\nDecision: a\n\n* Two\n\nInsight: b\n\n---------\n\nCo-authored-by: Dev <dev@example.com>',
    [['Decision=a'], ['Insight=b']],
  ],
  [
    `commit ${'a'.repeat(40)}\nAuthor: Dev\nDate: today\n\n    One\n    \n    Rejected: x | y`,
    [['Rejected=x | y']],
  ],
  ['Gotcha: kept\n(cherry picked from commit abc)', [['Gotcha=kept']]],
])('the trailers of %j', ([body, expected]) => expect(pairs(body)).toEqual(expected));

test('any text written as a trailer is read back as one trailer', () => {
  const trailer = fc.record({
    key: fc.constantFrom(...TRAILER_KEYS),
    value: fc.string({ unit: 'binary' }).map((text) => `a${text}`),
  });
  fc.assert(
    fc.property(fc.array(trailer, { minLength: 1 }), (trailers) => {
      const lines = trailers.map(formatTrailer);
      expect(
        parseCommitMessage(`Prose.\n\n${lines.join('\n')}`)
          .blocks.flat()
          .map(formatTrailer),
      ).toEqual(lines);
    }),
    SEEDED,
  );
});

test("a Constraint reaches the agent before its next edit of that commit's files, and of no others", () => {
  const box = quietShop();
  const session = sessionIn(box);
  session.start();
  const sha = change(box, 'test.js', 'Keep it plain\n\nConstraint: this must run with no dependencies');

  expect(session.batch(write('src/test.js', 'x')).text).toBe('');
  const { held, text } = session.batch(edit('test.js', 'ok', 'fine'));
  expect(held).toEqual([true]);
  expect(text).toContain(`this must run with no dependencies (commit ${sha.slice(0, 7)})`);

  box.git('mv', 'test.js', 'check.js');
  box.commit('Rename');
  expect(sessionIn(box).batch(read('check.js')).text).toContain('no dependencies');
});

test('a file with 200 such commits stays within the budget, newest and unsuperseded first, and then goes quiet', async () => {
  const box = quietShop();
  trailerHistory(box, { commits: 200, hot: 'src/price.js', every: 1 });
  change(box, 'src/price.js', `Undo\n\nSupersedes: ${(0x10000000 + 198).toString(16)}`);
  const session = sessionIn(box);

  const { text } = session.before(edit('src/price.js', 'step', 'stage'));
  expect(text.length).toBeLessThanOrEqual(2_400);
  expect(text.match(/step \d+/g).slice(0, 3)).toEqual(['step 199', 'step 197', 'step 196']);
  expect(text).toMatch(/\d+ more/);
  expect(session.batch(edit('src/price.js', 'step', 'stage')).text).toBe('');
});

test('a long history is read in the background, while the rule files are already sent', async () => {
  const box = quietShop();
  trailerHistory(box, { commits: 600, hot: 'src/price.js', every: 100 });
  expect(sessionIn(box).batch(read('db/users.js')).text).toContain('Bind every parameter');
  await box.settle();
  expect(sessionIn(box).batch(read('src/price.js')).text).toContain('step 500');
});

test('entries come and go with their commits, keep their ids, and need no set-up', () => {
  const box = plainShop();
  box.git('switch', '-qc', 'topic');
  const first = change(
    box,
    'src/price.js',
    'One\n\nLore-id: a1b2c3d4\nRejected: floats | they drift\nTodo: cover refunds\nConfidence: high',
  );
  expect(stated(box)).toEqual(['active dead-end: floats: they drift', 'active todo: cover refunds']);
  const [hit] = box.json('search', 'floats').hits;
  expect(hit).toMatchObject({ file: null, source: 'trailer', commit: first });
  expect(box.heed('read', hit.id).stdout).toContain('they drift');
  expect(box.heed('why', 'a1b2c3d4').stdout).toMatch(/cover refunds[\s\S]*Confidence: high/);

  box.git('commit', '-q', '--amend', '--no-edit', '--date', '2021-01-01T00:00:00Z');
  expect(box.json('search', 'floats').hits[0].id).toBe(hit.id);
  box.git('revert', '--no-edit', 'HEAD');
  expect(stated(box).every((line) => line.startsWith('superseded'))).toBe(true);
  box.git('revert', '--no-edit', 'HEAD');
  expect(stated(box).every((line) => line.startsWith('active'))).toBe(true);
  box.git('switch', '-q', 'main');
  expect(stated(box)).toEqual([]);
  expect(box.git('status', '--porcelain')).toBe('');
});

test('a trailer is not revised but superseded, by an entry or by a later trailer', () => {
  const box = quietShop();
  change(box, 'src/price.js', 'One\n\nGotcha: the rate is a fraction\nInsight: totals are cached');
  const [gotcha, insight] = box.json('list', '--source', 'trailer').entries;
  expect(box.heed('revise', gotcha.id, '--status', 'resolved').stderr).toContain(`Supersedes: ${gotcha.id}`);

  const body = 'Callers pass 2000 for twenty percent, to keep floats out of src/price.js.';
  box.record({
    entries: [{ kind: 'gotcha', title: 'The rate is in basis points', body, supersedes: [gotcha.id] }],
  });
  change(box, 'src/theme.js', `Two\n\nSupersedes: ${insight.id}`);
  expect(stated(box).map((line) => line.split(' ')[0])).toEqual(['superseded', 'superseded']);
});

test("Chronicle's notes give a summary and wisdom, also when they are written after the commit", () => {
  const box = quietShop();
  const broken = change(box, 'src/theme.js', 'Theme');
  change(box, 'src/price.js', 'Back off');
  expect(stated(box)).toEqual([]);
  const wisdom = [
    {
      category: 'dead_end',
      content: 'A fixed interval trips the limiter',
      file: 'src/price.js',
      lines: { start: 1, end: 1 },
    },
    { category: 'unfinished_thread', content: 'Jitter is still missing' },
    { content: 3 },
  ];
  box.git(
    'notes',
    '--ref=chronicle',
    'add',
    '-m',
    JSON.stringify({ schema: 'chronicle/v3', summary: 'The broker punishes haste', wisdom }),
  );
  box.git('notes', '--ref=chronicle', 'add', '-m', 'not JSON', broken);

  expect(sessionIn(box).batch(read('src/price.js')).text).toContain('A fixed interval trips the limiter');
  expect(box.heed('why', 'src/price.js').stdout).toMatch(
    /dead-end[\s\S]*Jitter[\s\S]*Why: The broker punishes haste/,
  );
});

test('a reverted trailer stays so after a rebase and after a squash', () => {
  const box = quietShop();
  box.git('switch', '-qc', 'topic');
  change(box, 'src/price.js', 'Cache\n\nDecision: totals are kept in redis');
  box.git('revert', '--no-edit', 'HEAD');
  change(box, 'src/price.js', 'Round\n\nDecision: totals are whole cents');
  box.git('switch', '-q', 'main');
  change(box, 'src/theme.js', 'Meanwhile');
  const active = () => stated(box).filter((line) => line.startsWith('active'));

  box.git('rebase', '-q', 'main', 'topic');
  expect(active()).toEqual([expect.stringContaining('whole cents')]);
  box.git('switch', '-q', 'main');
  box.git('merge', '-q', '--squash', 'topic');
  box.git('commit', '-q', '--no-edit');
  expect(active()).toEqual([expect.stringContaining('whole cents')]);
});

test("a trailer is about its own files: not one that a route's brackets match, nor a copy", () => {
  const box = quietShop({ 'pages/[id].tsx': 'export default route;\n', 'pages/i.tsx': 'other\n' });
  change(box, 'pages/[id].tsx', 'Route\n\nConstraint: route ids are opaque');
  box.write('pages/copy.tsx', box.read('pages/[id].tsx'));
  box.commit('Copy');

  expect(box.json('why', 'pages/[id].tsx').entries).toHaveLength(1);
  expect(box.json('why', 'pages/i.tsx').entries).toEqual([]);
  expect(box.json('why', 'pages/copy.tsx')).toMatchObject({
    entries: [],
    notes: [expect.stringContaining('copy of pages/[id].tsx')],
  });
});

test.for(["Merge branch 'feat/tax'", 'Merge pull request #4 from shop/feat/tax'])(
  'a deleted branch is found by: %s',
  (subject) => {
    const box = quietShop();
    box.git('switch', '-qc', 'feat/tax');
    change(box, 'src/price.js', 'Tax\n\nInsight: tax is added last');
    box.git('switch', '-q', 'main');
    box.git('merge', '-q', '--no-ff', '-m', subject, 'feat/tax');
    box.git('branch', '-qd', 'feat/tax');

    expect(box.json('why', 'feat/tax')).toMatchObject({
      entries: [{ title: 'tax is added last' }],
      commits: [{ subject: 'Tax' }],
    });
    expect(box.heed('why', 'feat').status).toBe(1);
  },
);
