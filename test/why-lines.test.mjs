import { expect, test } from 'vitest';
import { committed, edit, GOTCHA, plainShop, quietShop, sessionIn } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';

const STEPS = 'one();\ntwo();\nthree();\nfour();\n';
const writers = ({ lines }) => lines.map(({ agent, author }) => agent ?? author);

/** On a branch, an agent changes line 2 and a person line 3 in one commit, and then the agent line 4. */
function feature() {
  const box = quietShop({ 'src/steps.js': STEPS });
  box.git('switch', '-qc', 'topic');
  const session = sessionIn(box);
  box.write('src/steps.js', STEPS.replace('three', 'byHand'));
  const first = committed(session, 'Round\n\nThe ledger rounds.', edit('src/steps.js', 'two', 'round'));
  const entry = { ...GOTCHA, paths: ['src/steps.js'], tags: ['money/rounding'] };
  const { id } = box.record({ commit: 'HEAD', entries: [entry] }).recorded[0];
  const second = committed(session, 'Add tax', edit('src/steps.js', 'four', 'tax'));
  box.record({ commit: 'HEAD', summary: 'Tax comes last, by law.' });
  return { box, id, first: first.commit, second: second.commit };
}

test('each line has its commit, reason and writer, in the work tree and at a commit', async () => {
  const { box, id, first, second } = feature();
  box.git('mv', 'src/steps.js', 'src/é "x".js');
  box.write('src/é "x".js', `fresh();\n${box.read('src/é "x".js')}`);
  const answer = box.json('why', 'src/é "x".js', '--lines');
  expect(answer.lines).toMatchObject([
    { line: 1, text: 'fresh();', commit: null, reason: null },
    { line: 2, reason: 'Start' },
    { line: 3, commit: first, reason: 'The ledger rounds.', model: 'scripted', learned: [id] },
    { line: 4, commit: first, possibleAgents: [] },
    { line: 5, commit: second, reason: 'Tax comes last, by law.' },
  ]);
  expect(writers(answer)).toEqual([null, 'Dev', 'claude-code', 'Dev', 'claude-code']);
  expect(box.json('why', 'src/steps.js:3-9', '--at', first).lines).toMatchObject([
    { text: 'byHand();' },
    { text: 'four();', reason: 'Start' },
  ]);

  box.git('reset', '-q', '--hard');
  const { stdout } = box.heed('why', 'src/steps.js', '--lines', '--agent', 'claude');
  expect(stdout).toMatch(
    /^\w{7} {2}claude-code {2}The ledger rounds\. +2 {2}round\(\);\n.* 4 {2}tax\(\);\n\ngotcha/,
  );
  const { text } = await (await connect(box)).call('why', { target: 'src/steps.js', lines: true });
  expect(text).toContain(`\n2 ${first.slice(0, 7)} claude-code: The ledger rounds.\n3 `);
});

test('after a squash and a reformatting, a line keeps its own reason and writer', () => {
  const { box, second } = feature();
  // A script makes several commits in one second, so a date alone must not give one the other's summary.
  const date = box.git('show', '-s', '--format=%aI', second);
  box.heed('commit');
  box.git('switch', '-q', 'main');
  box.git('merge', '-q', '--squash', 'topic');
  box.commit('All of it', date);
  box.write('src/steps.js', box.read('src/steps.js').replaceAll(';', ''));
  box.write('.git-blame-ignore-revs', `${box.commit('Drop semicolons', date)}\n`);

  const answer = box.json('why', 'src/steps.js', '--lines');
  expect(writers(answer)).toEqual(['Dev', 'claude-code', 'Dev', 'claude-code']);
  expect(answer.lines.map(({ reason }) => reason.slice(0, 5))).toEqual(['Start', 'The l', 'The l', 'Tax c']);
  box.git('config', 'blame.ignoreRevsFile', 'missing');
  const plain = box.json('why', 'src/steps.js', '--lines');
  expect(plain.lines[0].reason).toBe('Drop semicolons');
  expect(plain.commits).toMatchObject([{ subject: 'Drop semicolons', summaries: [] }]);
});

test('a co-author is only a possible writer, and what has no rows is refused', () => {
  const box = plainShop({
    '.gitignore': '.env\n',
    '.env': 'KEY=1\n',
    'a.bin': Buffer.from([0, 1, 2, 0, 0, 200]),
  });
  box.write('a.txt', Buffer.from('\ufeffcafé\r\nthé', 'utf16le'));
  box.commit('Add\n\nCo-authored-by: Claude <noreply@anthropic.com>');
  const row = { agent: null, author: 'Dev', possibleAgents: ['claude-code'] };
  expect(box.json('why', 'a.txt', '--lines').lines).toMatchObject([
    { ...row, text: 'café' },
    { ...row, text: 'thé' },
  ]);
  box.write('new.txt', 'x\n');
  expect(box.heed('why', 'new.txt', '--lines').stdout).toMatch(/not committed +1 {2}x/);
  box.write('big.txt', 'x\n'.repeat(1_100_000));

  for (const [args, cause] of [
    [['.env'], 'ignored by git'],
    [['a.bin'], 'is binary'],
    [['big.txt'], 'larger than 2 MB'],
    [['src'], 'is no file'],
    [[], 'give a file'],
    [['a.txt:7'], 'has 2 lines'],
    [['a.txt', '--at', 'HEAD~'], 'is no file in'],
    [['a.txt', '--at', 'nowhere'], 'is no commit'],
  ])
    expect(box.heed('why', '--lines', ...args)).toMatchObject({
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
});

test('a tag gives one feature across commits', () => {
  const { box, id, first } = feature();
  box.heed('commit');
  box.pattern('cents', { tags: ['Money'] }, 'Keep money in integer cents.');
  box.write('src/cents.js', 'cents();\n');
  const third = box.commit('Count in cents', Date.now() + 5_000);

  const answer = box.json('why', '--tag', 'money');
  expect(answer.commits.map(({ sha }) => sha)).toEqual([third, first]);
  expect(answer.entries).toHaveLength(2);
  expect(box.json('why', 'src/steps.js', '--tag', 'money')).toMatchObject({
    entries: [{ id }],
    commits: [{ sha: first }],
  });
  expect(box.json('list', '--tag', '#money/rounding').entries).toMatchObject([{ id }]);
  expect(box.heed('list', '--tag', 'mon').stdout).toContain('No entry matches the tag');
  expect(box.json('why', '--tag', 'mon').total).toEqual({ entries: 0, commits: 0 });
});

test('the reason for a squash on GitHub is its subject, not the first of its commits', () => {
  const box = plainShop();
  box.write('src/steps.js', STEPS);
  box.commit('Add the steps (#12)\n\n* Tidy up imports\n\n* Add a step');
  expect(box.json('why', 'src/steps.js', '--lines').lines[0].reason).toBe('Add the steps (#12)');
});
