import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EXPORT_SUFFIX, parseCommitMessage } from '../src/core/sources/trailers';
import { formatWisdomTrailer } from '../src/features/trailers/format';
import { edit, GOTCHA, occurrences, plainShop, SEEDED, sessionIn } from './support/fixtures.mjs';

const DECISION = { kind: 'decision', title: 'Deploy by tag', body: 'Branch deploys raced each other twice.' };

function carryingShop(files) {
  const box = plainShop(files);
  box.heed('init', '--share', 'trailers');
  fs.rmSync(box.path('.git/hooks/post-commit'));
  box.commit('Set up', Date.now() - 30_000);
  return box;
}

const record = (box, entry, about) => box.record({ ...about, entries: [entry] }).recorded[0].id;
const touch = (box, file = 'src/price.js') => box.write(file, `${box.read(file)}// more\n`);
const messageOf = (box, commit = 'HEAD') => box.git('log', '-1', '--format=%B', commit);
const carried = (box, commit) => messageOf(box, commit).match(/(?<=\(heed )\w+/g) ?? [];

function commit(box, file, ...flags) {
  touch(box, file);
  box.git('commit', '-qa', ...flags);
  return carried(box);
}

test('wisdom goes once, with the change that it is about, and a teammate is sent it once', () => {
  const box = carryingShop();
  const [gotcha, decision] = [GOTCHA, DECISION].map((entry) => record(box, entry));

  expect(commit(box, 'README.md', '-m', 'Reword')).toEqual([decision]);
  expect(commit(box, 'src/price.js', '-m', '#12 Round\n\nOnce.\n\n#13 is next')).toEqual([gotcha]);
  expect(messageOf(box)).toMatch(/^#12 Round\n\nOnce.\n\n#13 is next\n\nGotcha: Round/);
  expect(box.git('log', '-1', '--format=%(trailers:key=Gotcha,unfold,valueonly)')).toBe(
    `${GOTCHA.title}. ${GOTCHA.body} (heed ${gotcha})`,
  );
  expect(commit(box, 'src/price.js', '-m', 'Again')).toEqual([]);

  const teammate = box.clone();
  const expectOnce = (one) => {
    expect(one.json('why', 'src/price.js').entries.map(({ id }) => id)).toEqual([gotcha]);
    const { text } = sessionIn(one).batch(edit('src/price.js', 'more', 'most'));
    expect(occurrences(text, 'Flooring loses')).toBe(1);
    one.git('checkout', '-q', '.');
  };
  expectOnce(box);
  expectOnce(teammate);
  box.heed('commit');
  expect(carried(box)).toEqual([]);
  teammate.git('pull', '-q');
  expectOnce(teammate);
  expect(teammate.json('check', 'HEAD~4..HEAD').notices).toEqual([]);
});

test('an amend keeps the trailers, and takes what was recorded for its commit; no other commit does', () => {
  const box = carryingShop();
  const first = record(box, GOTCHA);
  commit(box, 'src/price.js', '-m', 'Round', '--date', new Date(Date.now() - 20_000).toISOString());
  box.git('commit', '-q', '--amend', '--no-edit');
  expect(carried(box)).toEqual([first]);
  expect(commit(box, 'README.md', '--amend', '-m', 'Round once')).toEqual([first]);

  const sha = box.git('rev-parse', 'HEAD');
  const late = record(box, DECISION, { commit: 'HEAD', summary: 'The ledger does so.' });
  expect(box.git('rev-parse', 'HEAD')).toBe(sha);
  expect(commit(box, 'src/price.js', '-m', 'Other')).toEqual([]);
  box.git('reset', '-q', '--hard', sha);
  box.git('commit', '-q', '--amend', '--no-edit');
  expect(carried(box)).toEqual([first, late]);
});

test('a squash takes over its trailers; a merge, cherry-pick, rebase, fixup and --no-verify add none', () => {
  const box = carryingShop();
  box.git('switch', '-qc', 'topic');
  const id = record(box, GOTCHA);
  commit(box, 'src/price.js', '-m', 'Round');
  box.git('switch', '-q', 'main');
  const waiting = record(box, { ...DECISION, paths: ['src/**'] });
  commit(box, 'README.md', '-m', 'Meanwhile');
  const env = { GIT_EDITOR: 'true', GIT_SEQUENCE_EDITOR: 'sed -i.bak s/^pick/reword/' };
  const after = (...commands) => {
    box.git('switch', '-qC', 'trial', 'main');
    for (const args of commands) box.must('git', args, { env });
    return carried(box);
  };

  expect(after(['merge', '--no-ff', 'topic'])).toEqual([]);
  expect(after(['cherry-pick', '-e', 'topic'])).toEqual([id]);
  expect(after(['reset', '--hard', 'topic'], ['rebase', '-i', 'main'])).toEqual([id]);
  expect(after(['merge', '--squash', 'topic'], ['commit', '-m', 'All']).sort()).toEqual([id, waiting].sort());
  expect(after(['merge', '--squash', 'topic'], ['commit'])).toEqual([id, waiting]);
  after();
  expect(commit(box, 'src/price.js', '--fixup', 'HEAD')).toEqual([]);
  expect(commit(box, 'src/price.js', '--no-verify', '-m', 'Quick')).toEqual([]);
  expect(commit(box, 'src/price.js', '-m', 'At last')).toEqual([waiting]);
});

test('a message that was not written still aborts the commit, and one from an editor gets its trailer', () => {
  const box = carryingShop();
  const id = record(box, GOTCHA);
  touch(box);
  box.write('../template', 'Why:\n\n# Say why.\n');
  const run = (editor, ...args) => box.run('git', args, { env: { GIT_EDITOR: editor } }).status;
  for (const args of [
    ['commit', '-a'],
    ['commit', '-asv'],
    ['commit', '-am', ''],
    ['-c', 'core.commentChar=;', 'commit', '-av'],
    ['-c', 'commit.template=../template', 'commit', '-a'],
  ])
    for (const editor of ['true', ':']) expect(run(editor, ...args), `${editor} ${args}`).toBe(1);

  expect(run('sed -i.bak 1s/^/Round/', 'commit', '-av')).toBe(0);
  expect(messageOf(box)).toMatch(new RegExp(String.raw`^Round\n\nGotcha: [^#]*\(heed ${id}\)$`));
});

test('a trailer retires what its entry supersedes, also in a linked worktree', () => {
  const main = carryingShop();
  main.git('worktree', 'add', '-q', '../side');
  const box = main.at('../side');
  const old = record(box, GOTCHA);
  commit(box, 'src/price.js', '-m', 'Round');
  const next = record(box, { ...DECISION, paths: ['src/price.js'], supersedes: [old] });
  touch(box);
  box.git('commit', '-qm', 'Change course', 'src/price.js');

  expect(box.clone().json('why', 'src/price.js').entries).toMatchObject([{ id: next }]);
});

test('nothing is added once the setting is off, and a failure costs no commit', () => {
  const box = carryingShop();
  record(box, GOTCHA);
  box.write('.git/heed/config.json', '{"share": "manual"} // was trailers');
  expect(commit(box, 'src/price.js', '-m', 'Off')).toEqual([]);

  box.write('.git/heed/config.json', '{"share": "trailers", "redact": "("}');
  expect(commit(box, 'src/price.js', '-m', 'Unsafe')).toEqual([]);
  box.write('.git/heed/config.json', '{"share": "trailers"}');
  expect(box.heed('doctor').stdout).toMatch(/commit-msg hook failed on its last run: .*"redact"/);
  expect(commit(box, 'src/price.js', '-m', 'Mended')).toHaveLength(1);
  expect(box.heed('doctor').stdout).toContain('adds new wisdom as trailers');
});

test('any text becomes one trailer of short lines, which gives no order to a forge', () => {
  const entry = { id: 'abcdefghijkl', kind: 'dead-end' };
  const part = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('\n\n', 'Todo: x', '```', '語'.repeat(150)),
  );
  fc.assert(
    fc.property(fc.array(part), (parts) => {
      const trailer = formatWisdomTrailer(entry, `A ${parts.join(' ')}`);
      const read = parseCommitMessage(trailer).blocks.flat();
      expect(read.map(({ key, value }) => [key, EXPORT_SUFFIX.exec(value)?.[1]])).toEqual([
        ['Dead-end', entry.id],
      ]);
      expect(trailer.split('\n').filter((line) => [...line].length > 100)).toEqual([]);
    }),
    SEEDED,
  );
  expect(formatWisdomTrailer(entry, '[skip ci] fixes #3')).toContain('(skip ci) fixes issue #3');
});

test('check names malformed trailers and dangling ids, and leaves prose and tickets alone', () => {
  const box = plainShop();
  box.heed('init');
  fs.rmSync(box.path('.git/hooks/post-commit'));
  const { id, file } = box.record({ entries: [GOTCHA] }).recorded[0];
  const base = box.commit('Base\n\nLore-id: 0a1b2c3d');
  box.git('rm', '-q', file);
  for (const body of [
    `Supersedes: ${id}\nDepends-on: 0a1b2c3d\nRelated: ${base.slice(0, 8)}`,
    'Related: #12, PROJ-1234\nDepends-On: https://example.com/c/1\nSupersedes: #9',
    'Decisions: two are open.\n\nTodo:\n- one\n- two',
    'Related: the organization of the tests\n\n```\nGotchas: quoted\n```',
  ])
    box.commit(`Fine\n\n${body}`);
  expect(box.json('check', `${base}..HEAD`).notices).toEqual([]);

  const faults = {
    '\nGotcha: no blank line': ['malformed-trailer', 'part of the subject'],
    '\n\nDead end: a cache': ['malformed-trailer', 'Write `Dead-end`'],
    '\n\nConstraint:\nTested: all': ['malformed-trailer', 'has no value'],
    '\n\nLore-id: 12': ['malformed-trailer', '8 hexadecimal'],
    '\n\nSupersedes: the old way': ['malformed-trailer', 'links to nothing'],
    '\n\nGotcha: cut (heed abcdefghij)': ['malformed-trailer', 'count twice'],
    '\n\nSupersedes: abcdefgh2345': ['dangling-id', 'names no entry'],
    '\n\nRelated: 0a1b2c3d, deadbeef': ['dangling-id', '`Related: deadbeef`'],
  };
  const expected = Object.entries(faults).map(([rest, [code, words]]) => ({
    commit: box.commit(`Faulty${rest}`),
    code,
    message: expect.stringContaining(words),
  }));
  expect(box.json('check', `${base}..HEAD`)).toMatchObject({ ok: true, notices: expected.toReversed() });
  expect(box.heed('check', 'HEAD').stdout).toMatch(/^notice: commit \w{7}: `Related: deadbeef` names no/);
  expect(box.json('check').notices).toEqual([]);
});
