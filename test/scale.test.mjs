import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findProject } from '../src/base/project/project';
import { discoverSummaries } from '../src/core/sources/discover';
import { bash, quietShop, SQL_RULE, sessionIn, summaries, write } from './support/fixtures.mjs';

const summary = (i, text = `Raised limit${i}.`) =>
  `---\nid: s${i}\nkind: summary\ntitle: Change ${i}\n---\n${text}\n`;
const many = (count, entry) => Object.fromEntries(Array.from({ length: count }, (_, i) => entry(i)));
const withSummaries = (count) =>
  quietShop(many(count, (i) => [`.heed/commits/2026-0${1 + (i % 3)}/s${i}.md`, summary(i)]));
const shards = (box) => box.files('../home/state').filter((file) => /summaries\/\w+\.bin$/.test(file));
const found = (box, query) => box.json('search', query).hits.map(({ id }) => id);

test('summaries are searched as they are now, and a change to one rebuilds only its shard', () => {
  const box = withSummaries(90);
  expect(found(box, 'limit41')[0]).toBe('s41');
  const before = shards(box);
  const notes = box.json('index').file;
  const built = fs.statSync(notes).mtimeMs;

  box.write('.heed/commits/2026-03/s41.md', summary(41, 'Lowered the threshold.'));
  expect(found(box, 'threshold')).toEqual(['s41']);
  expect(shards(box)).toHaveLength(before.length + 1);
  expect(fs.statSync(notes).mtimeMs).toBe(built);
  fs.rmSync(box.path('.heed/commits/2026-03/s41.md'));
  expect(found(box, 'threshold')).toEqual([]);
  expect(box.json('read', 's40').text).toContain('limit40');
  expect(sessionIn(box).start().text).toContain('1 pattern, 89 summaries');
  box.write('.heed/commits/2026-01/s90.md', summary(90));
  expect(sessionIn(box).start().text).toContain('1 pattern, 90 summaries');
});

test('a new worktree has its rules at once, and builds no shard again; a damaged shard is', () => {
  const box = withSummaries(30);
  box.heed('index');
  const before = shards(box);
  box.git('worktree', 'add', '-q', '../tree');
  const tree = box.at('../tree');
  tree.pattern('sql', { paths: ['db/**'] }, '# Bind every parameter\n\nOnly here.');
  expect(sessionIn(tree).before(write('db/a.js', 'x')).text).toContain('Only here.');
  expect([found(tree, 'limit7')[0], shards(box)]).toEqual(['s7', before]);
  for (const file of before) box.write(file, 'damaged');
  expect(found(box, 'limit7')[0]).toBe('s7');
});

test('an entry of another kind among the summaries is still sent, and a summary can be superseded', () => {
  const box = withSummaries(3);
  box.write(
    '.heed/commits/odd.md',
    '---\nkind: gotcha\npaths: [src/**]\nsupersedes: [s1]\n---\n# Round once\n\nSum first.\n',
  );
  expect([found(box, 'round'), found(box, 'limit1').includes('s1')]).toEqual([
    ['store:.heed/commits/odd.md'],
    false,
  ]);
  expect(sessionIn(box).before(write('src/a.js', 'x')).text).toContain('Sum first.');
});

test('in a large store, the first hook after a change sees it without a rebuild', () => {
  const box = quietShop(
    many(310, (i) => [`.heed/patterns/p${i}.md`, `---\npaths: [m${i}/**]\n---\nUse helper${i}.\n`]),
  );
  const { file } = box.json('index');
  const built = fs.statSync(file).mtimeMs;
  // A live process that holds the lock keeps any other from rebuilding.
  box.write(file.replace(/bin$/, 'lock'), String(process.pid));
  box.pattern('p1', { paths: ['m1/**'] }, 'Use the new helper.');
  box.pattern('more/eval', { forbidCommand: ['--force'] }, '# Never force\n\nAsk first.');
  fs.rmSync(box.path('.heed/patterns/p2.md'));
  box.commit('Change the rules');

  const sent = (call) => sessionIn(box).before(call).text;
  expect(sent(write('m1/a.js', 'x'))).toMatch(/^(?!.*helper1).*the new helper/s);
  expect(sent(write('m2/a.js', 'x'))).toBe('');
  expect(sent(write('db/a.js', 'x'))).toContain(SQL_RULE);
  expect(sent(bash('git push --force'))).toContain('Violation of "Never force"');
  expect(fs.statSync(file).mtimeMs).toBe(built);
});

test("in a large store, a new worktree's first hook patches another's index", () => {
  const box = quietShop(
    many(310, (i) => [`.heed/patterns/p${i}.md`, `---\npaths: [m${i}/**]\n---\nUse helper${i}.\n`]),
  );
  box.git('worktree', 'add', '-q', '../tree');
  box.pattern('ours', { paths: ['m3/**'] }, 'Only in the first work tree.');
  box.heed('index');
  const tree = box.at('../tree');
  tree.pattern('p1', { paths: ['m1/**'] }, 'Use the new helper.');
  fs.rmSync(tree.path('.heed/patterns/p2.md'));
  // With no index of its own, and a live process that holds the lock, a hook can only borrow.
  const { file } = tree.json('index');
  fs.rmSync(path.dirname(file), { recursive: true });
  box.heed('index', '--rebuild');
  box.write(file.replace(/bin$/, 'lock'), String(process.pid));

  const sent = (name) => sessionIn(tree).before(write(name, 'x')).text;
  expect(sent('m1/a.js')).toMatch(/^(?!.*helper1).*the new helper/s);
  expect(sent('m2/a.js')).toBe('');
  expect(sent('m3/a.js')).toMatch(/^(?!.*Only in the first).*helper3/s);
  expect(fs.existsSync(file)).toBe(false);

  // Any other difference could change which entries are sent, so nothing is borrowed.
  tree.write('.heed/config.json', '{ "hold": "never" }');
  expect(sent('m3/a.js')).toBe('');
  fs.rmSync(file.replace(/bin$/, 'lock'));
  expect(sent('m3/a.js')).toContain('helper3');
});

test('a shard that no summary has needed for a week is removed', () => {
  const box = withSummaries(3);
  box.heed('index');
  const before = shards(box);
  const lastMonth = new Date(Date.now() - 30 * 86_400_000);
  for (const file of before) fs.utimesSync(box.path(file), lastMonth, lastMonth);
  fs.rmSync(box.path('.heed/commits/2026-01'), { recursive: true });
  expect(found(box, 'limit1')).toContain('s1');
  expect(shards(box)).toHaveLength(before.length - 1);
});

test('past 50,000 summaries the oldest give way, and no rule does', () => {
  const box = quietShop();
  for (const [month, count] of [
    ['2019-01', 2],
    ['2026-01', 50_000],
  ]) {
    fs.mkdirSync(box.path(`.heed/commits/${month}`), { recursive: true });
    for (let i = 0; i < count; i++) fs.writeFileSync(box.path(`.heed/commits/${month}/s${i}.md`), '');
  }
  const { files, problems } = discoverSummaries(findProject(box.root));
  expect([files.length, files.some((file) => file.path.includes('2019-01'))]).toEqual([50_000, false]);
  expect(problems).toMatchObject([{ code: 'summaries-skipped', file: '.heed/commits/2019-01/s1.md' }]);
  expect(sessionIn(box).before(write('db/a.js', 'x')).text).toContain(SQL_RULE);
});

/** Puts a `git` on the PATH that logs its calls, and runs `first` before each. */
function watchGit(box, first = '') {
  const real = box.must('sh', ['-c', 'command -v git']);
  box.write(
    '../bin/git',
    `#!/bin/sh\necho "$*" | head -1 >> "${box.path('../calls')}"\n${first}\nexec ${real} "$@"\n`,
  );
  fs.chmodSync(box.path('../bin/git'), 0o755);
  box.env.PATH = `${box.path('../bin')}:${box.env.PATH}`;
  return (work) => {
    box.write('../calls', '');
    work();
    return box.read('../calls').split('\n').slice(0, -1);
  };
}

function commitFiles(box, session, count) {
  for (let i = 0; i < count; i++) {
    session.batch(write(`src/f${count}-${i}.js`, `exports.limit${i} = computeLimit(${count}, ${i});\n`));
  }
  box.commit(`Add ${count} files`);
}

test('git runs about as often for a commit of many files as for a small one', () => {
  const box = quietShop();
  const session = sessionIn(box);
  session.start();
  const callsDuring = watchGit(box);
  const [few, lots] = [2, 14].map((count) => {
    commitFiles(box, session, count);
    return callsDuring(() => box.heed('capture'));
  });
  expect(summaries(box).length + box.files('.git/heed/private').length).toBe(2);
  expect(lots.length, lots.join('\n')).toBeLessThanOrEqual(few.length + 2);
});

test('commits that wait on other branches cost no git process each', () => {
  const box = quietShop();
  sessionIn(box).start();
  const callsDuring = watchGit(box);
  const [few, lots] = [1, 12].map((count) => {
    box.git('switch', '-qc', `side${count}`);
    for (let i = 0; i < count; i++) box.commit(`Step ${i} of ${count}`);
    box.git('switch', '-q', 'main');
    return callsDuring(() => box.heed('capture'));
  });
  expect(lots.length, lots.join('\n')).toBeLessThanOrEqual(few.length + 2);
});

test('a hook does not wait for a slow git, and the background finishes the capture', async () => {
  const box = quietShop();
  const session = sessionIn(box);
  session.start();
  commitFiles(box, session, 2);
  box.write('../slow', '');
  watchGit(
    box,
    `case "$*" in *diff-tree*) while [ -e "${box.path('../slow')}" ]; do sleep 0.1; done >/dev/null 2>&1;; esac`,
  );
  expect(session.prompt('Look at db/users.js').text).toContain(SQL_RULE);
  fs.rmSync(box.path('../slow'));
  await box.until(() => summaries(box).length + box.files('.git/heed/private').length === 1);
});
