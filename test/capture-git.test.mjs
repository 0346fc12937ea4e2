import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  bash,
  drafts,
  edit,
  GOTCHA,
  quietShop,
  read,
  sessionIn,
  shop,
  struggle,
  summaries,
  write,
} from './support/fixtures.mjs';

const PLUM = write('src/theme.js', 'plum\n');
const filesOf = (box) => summaries(box).map((file) => /^files: (.*)/m.exec(box.read(file))[1]);

test.for([
  'cd ../other && git commit -qam Plum',
  'git -C ../other commit -qam Plum',
  'GIT_DIR=../other/.git GIT_WORK_TREE=../other git commit -qam Plum',
])('a commit in another repository is captured there: %s', async (command) => {
  const box = shop();
  box.git('clone', '-q', '.', '../other');
  const other = box.at('../other');
  other.heed('init');
  sessionIn(box).batch(write('../other/src/theme.js', 'plum\n'), bash(command));

  await other.until(() => summaries(other).length > 0);
  expect([filesOf(other), summaries(box)]).toEqual([['[src/theme.js]'], []]);
});

test('a commit in a submodule that never opted in is skipped', () => {
  const box = quietShop();
  box.git('init', '-q', '../library');
  box.at('../library').commit('Start');
  box.git('-c', 'protocol.file.allow=always', 'submodule', '-q', 'add', '../library', 'lib');
  box.commit('Add a library');
  sessionIn(box).batch(write('lib/a.js', 'x\n'), bash('cd lib && git add . && git commit -qm Inner'));

  expect([summaries(box), box.at('lib').git('status', '--porcelain')]).toEqual([[], '']);
});

test('a merge lists only the files whose conflicts it settled, and an empty commit gets no summary', () => {
  const box = quietShop();
  box.git('checkout', '-qb', 'side');
  box.write('src/theme.js', 'side\n');
  box.write('side.js', 'side\n');
  box.commit('Side');
  box.git('checkout', '-q', 'main');
  box.write('src/theme.js', 'main\n');
  box.commit('Main');
  const session = sessionIn(box);
  session.batch(bash('git merge side'));
  session.batch(PLUM, bash('git commit -qam Merge && git commit -q --allow-empty -m Empty'));

  expect(filesOf(box)).toEqual(['[src/theme.js]']);
});

test('a shallow clone, a subfolder and a linked root give the same paths', () => {
  const box = quietShop();
  box.commit('Second');
  box.git('clone', '-q', '--depth', '1', `file://${box.root}`, '../shallow');
  fs.symlinkSync(box.path('../shallow'), box.path('../link'));
  const linked = box.at('../link');
  const session = sessionIn(linked);
  session.cwd = linked.path('src');
  session.batch(write('theme.js', 'plum\n'));
  session.batch(bash('git commit -qam Plum'));

  expect(filesOf(box.at('../shallow'))).toEqual(['[src/theme.js]']);
  expect(linked.read(summaries(linked)[0])).toContain('files: [src/theme.js]');
});

test('when HEAD moves on before capture, each summary has its own commit', () => {
  const box = quietShop();
  sessionIn(box).batch(PLUM);
  const first = box.commit('Plum');
  box.write('README.md', 'By hand.\n');
  box.commit('Readme');
  box.must(process.execPath, [`${box.plugin}/hooks/post-commit`, first]);

  expect(filesOf(box)).toEqual(['[src/theme.js]']);
  expect(box.read(summaries(box)[0])).toContain(first);
});

test('nothing is written during a rebase, or for a commit of one that is aborted', () => {
  const box = quietShop();
  const session = sessionIn(box);
  session.batch(PLUM);
  box.commit('Plum');
  box.must('git', ['rebase', '-qi', 'HEAD~'], { env: { GIT_SEQUENCE_EDITOR: 'sed -i.bak s/pick/edit/' } });
  session.batch(write('src/price.js', 'free\n'), bash('git commit -qam Doomed'));
  expect(summaries(box)).toEqual([]);

  session.batch(bash('git rebase --abort'));
  expect(filesOf(box)).toEqual(['[src/theme.js]']);
});

test('after capture nothing is staged, pull and checkout work, and the record outlives hash and transcript', () => {
  const box = quietShop();
  const teammate = box.clone();
  box.git('checkout', '-qb', 'feature');
  const session = sessionIn(box);
  struggle(session);
  session.batch(bash('git commit -qam "Round totals"'));
  box.record({ commit: 'HEAD', entries: [GOTCHA] });
  expect(box.git('diff', '--cached', '--name-only')).toBe('');

  teammate.write('NOTES.md', 'Theirs.\n');
  teammate.commit('Theirs');
  box.git('pull', '-q', '--rebase', teammate.root, 'main');
  box.heed('commit');
  box.git('checkout', '-q', 'main');
  box.git('merge', '-q', '--squash', 'feature');
  box.commit('Feature');
  box.git('branch', '-qD', 'feature');
  fs.rmSync(session.transcript);

  teammate.git('pull', '-q', '--no-rebase', '--no-edit', box.root, 'main');
  expect(teammate.json('search', 'round totals').hits.map(({ kind }) => kind)).toEqual(
    expect.arrayContaining(['gotcha', 'summary']),
  );
  expect(sessionIn(teammate).batch(read('src/price.js')).text).toContain(GOTCHA.body);
  expect(teammate.git('status', '--porcelain')).toBe('');
});

test('a commit whose transcript is gone is skipped, and status says why', () => {
  const box = quietShop();
  box.write('src/theme.js', 'plum\n');
  const sha = box.commit('Plum');
  box.must(process.execPath, [`${box.plugin}/hooks/post-commit`, sha], {
    env: { CLAUDE_CODE_SESSION_ID: 'lost' },
  });

  expect(summaries(box)).toEqual([]);
  expect(box.heed('status').stdout).toMatch(
    /last failure .* The transcript of session lost, which made it, is gone/,
  );
});

test('twenty captures at once, in two worktrees, lose and double nothing, and leave no scratch file or process', async () => {
  const box = quietShop();
  box.git('worktree', 'add', '-q', '../second');
  const trees = [box, box.at('../second')];
  for (const [i, tree] of trees.entries()) {
    const session = sessionIn(tree);
    session.batch(...[1, 2, 3].map((n) => write(`src/part${i}${n}.js`, `part${i}${n}\n`)));
    session.log('user', `No, we use tool${i} here.`);
    tree.git('add', '.');
    for (const n of [1, 2, 3]) tree.git('commit', '-qm', `Part ${n}`, `src/part${i}${n}.js`);
  }
  const runs = Array.from({ length: 20 }, (_, i) =>
    trees[i % 2].start(process.execPath, [box.bin, 'capture', '--json', ...(i % 5 ? [] : ['--since', '1d'])]),
  );
  const results = await Promise.all(runs);

  expect(results.map(({ status }) => status)).toEqual(Array(20).fill(0));
  expect(
    results.flatMap(({ stdout }) => JSON.parse(stdout).captured).filter(({ summary }) => summary),
  ).toHaveLength(6);
  expect([...trees.map((tree) => tree.files('.heed/commits').length), drafts(box).length]).toEqual([3, 3, 2]);
  expect(box.files('..').filter((file) => /\.(?:tmp|lock)$/.test(file))).toEqual([]);
  expect(box.processes()).toEqual([]);
});

test('a capture that is killed and then overtaken by a rebase leaves one summary', () => {
  const box = quietShop();
  box.commit('Later', Date.now() - 30_000);
  box.git('switch', '-qc', 'topic', 'HEAD^');
  sessionIn(box).unwatched(edit('src/theme.js', 'teal', 'olive'));
  box.commit('Use olive');
  box.heed('index');
  for (let n = 1; summaries(box).length === 0; n++) expect(box.killedAt(n, 'capture').status).toBe(null);
  box.git('rebase', '-q', 'main');
  box.heed('capture');

  expect(summaries(box)).toHaveLength(1);
});

test('an edit that was committed long ago is not behind a later commit, whatever .mailmap calls the author', () => {
  const box = quietShop({ '.mailmap': 'Ada Lovelace <dev@example.com>\n' });
  sessionIn(box, { age: 50_000 }).unwatched(write('src/tax.js', 'const tax = rate;\n'));
  box.commit('Add tax', Date.now() - 40_000);
  box.write('src/tax.js', 'const levy = 1;\n');
  box.commit('Try a levy', Date.now() - 30_000);
  box.write('src/tax.js', 'const tax = rate;\n');
  box.commit('Go back to tax');

  expect(box.json('capture', 'HEAD').captured).toMatchObject([{ summary: null }]);
});
