import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { installOnce } from '../scripts/support/packages.mjs';
import { bash, GOTCHA, PLUGIN, plainShop, sessionIn, shop, summaries, write } from './support/fixtures.mjs';

const THEIRS = '#!/bin/sh\n# caf\xe9\necho ran >> ../theirs\nexit 0';

/** Every file of the work tree and of git's hooks and settings, with its mode. */
function snapshot(box) {
  const files = box
    .files('.')
    .filter(
      (file) => !file.startsWith('.git/') || /^\.git\/(hooks|info|config|heed\/post-commit)/.test(file),
    );
  return Object.fromEntries(
    files.map((file) => [
      file,
      [fs.statSync(box.path(file)).mode, fs.readFileSync(box.path(file), 'latin1')],
    ]),
  );
}

/** Commits an agent's edit as the person, and waits for git's hook to capture it. */
async function expectCapture(box) {
  const before = summaries(box).length;
  sessionIn(box).batch(write('src/theme.js', `colour ${before}\n`));
  box.git('commit', '-qm', `Recolour ${before}`, 'src/theme.js');
  await box.until(() => summaries(box).length > before && !box.exists('.git/heed/store.lock'));
}

const SETUPS = {
  'no hook': () => {},
  'a hook that ends in exit': (box) =>
    box.write('.git/hooks/post-commit', Buffer.from(THEIRS, 'latin1'), 0o750),
  'a hook with no #! line': (box) => box.write('.git/hooks/post-commit', 'echo ran >> ../theirs\n', 0o755),
  'core.hooksPath': (box) => {
    box.write('.githooks/post-commit', THEIRS, 0o755);
    box.git('config', 'core.hooksPath', '.githooks');
  },
  husky: (box) => {
    box.must(process.execPath, [path.join(installOnce('husky@9.1.7'), 'husky/bin.js')]);
    box.write('.husky/post-commit', 'echo ran >> ../theirs\n');
  },
  lefthook: (box) => {
    box.write('lefthook.yml', 'post-commit:\n  commands:\n    theirs:\n      run: echo ran >> ../theirs\n');
    lefthook(box, 'install');
  },
};

function lefthook(box, ...args) {
  const modules = installOnce('lefthook@2.3.3');
  box.env.LEFTHOOK_BIN = path.join(modules, `lefthook-${process.platform}-${process.arch}/bin/lefthook`);
  box.must(box.env.LEFTHOOK_BIN, args);
}

describe.for(Object.keys(SETUPS))('with %s', (name) => {
  test('init says what it changed and is safe to repeat, and uninstall restores every byte', () => {
    const box = plainShop();
    SETUPS[name](box);
    const before = snapshot(box);

    const { changes, warnings } = box.json('init');
    const after = snapshot(box);
    const changed = Object.keys(after).filter((file) => String(after[file]) !== String(before[file]));
    expect(changes.map(({ file }) => file)).toEqual(expect.arrayContaining(changed));
    expect(warnings).toEqual([]);
    expect(box.heed('init').stdout).toContain('nothing changed');
    expect(snapshot(box)).toEqual(after);

    expect(box.heed('uninstall').status).toBe(0);
    expect(snapshot(box)).toEqual(before);
  });

  test('both their hook and capture run', async () => {
    const box = plainShop();
    SETUPS[name](box);
    box.heed('init');
    await expectCapture(box);

    expect(box.exists('../theirs') && box.read('../theirs')).toBe(name !== 'no hook' && 'ran\n');
  });
});

test('uninstall in a copy of a repository leaves the original alone', () => {
  const box = plainShop();
  box.heed('init', '--agent', 'gemini');
  const before = snapshot(box);
  fs.cpSync(box.root, box.path('../copy'), { recursive: true });

  box.must('sh', ['-c', 'cd ../copy && "$0" "$1" uninstall', process.execPath, box.bin]);
  expect(snapshot(box)).toEqual(before);
  for (const file of ['.git/hooks/post-commit', '.gemini/settings.json'])
    expect([box.exists(file), box.exists(`../copy/${file}`)]).toEqual([true, false]);
});

test('uninstall follows an older list of touched files, whose paths are absolute', () => {
  const box = plainShop();
  const before = snapshot(box);
  box.heed('init');
  const touched = { [box.path('.git/hooks/post-commit')]: { created: '#!/bin/sh\n' } };
  box.write('.git/heed/installed.json', JSON.stringify(touched));

  expect(box.heed('uninstall').status).toBe(0);
  expect(snapshot(box)).toEqual(before);
});

test('capture survives lefthook installing its hooks afterwards', async () => {
  const box = plainShop({ 'lefthook.yml': 'pre-commit:\n  commands:\n    ok:\n      run: "true"\n' });
  box.heed('init');
  lefthook(box, 'install');
  await expectCapture(box);

  box.heed('uninstall');
  expect(box.files('.').filter((file) => box.read(file).includes('heed:begin'))).toEqual([]);
});

test.for([
  [
    'not a shell script',
    (box) => box.write('.git/hooks/post-commit', '#!/usr/bin/env python3\nprint(1)\n', 0o755),
  ],
  ['not executable', (box) => box.write('.git/hooks/post-commit', THEIRS, 0o644)],
  [
    'for all your repositories',
    (box) => box.git('config', '--global', 'core.hooksPath', box.path('../hooks')),
  ],
])('a hook that is %s is left alone, and init says why', ([reason, arrange]) => {
  const box = plainShop();
  arrange(box);
  const hooks = () => [...box.files('.git/hooks'), ...box.files('../hooks')].map((file) => box.read(file));
  const before = hooks();

  expect(box.heed('init')).toMatchObject({ status: 0, stdout: expect.stringContaining(reason) });
  expect(box.heed('doctor').stdout).toContain(reason);
  expect(hooks()).toEqual(before);
});

test("uninstall keeps the entries and the person's later changes, and turns off holds and capture", () => {
  const box = shop();
  const { file } = box.record({ entries: [GOTCHA] }).recorded[0];
  fs.appendFileSync(box.path('.git/hooks/post-commit'), 'echo later\n');
  box.heed('uninstall');

  expect(box.read('.git/hooks/post-commit')).toBe('#!/bin/sh\necho later\n');
  expect(box.exists(file)).toBe(true);
  expect(
    sessionIn(box).batch(write('db/orders.js', 'x'), bash('git add db && git commit -qm Orders')).held,
  ).toEqual([false, false]);
  expect(summaries(box)).toEqual([]);

  box.heed('init');
  expect(sessionIn(box).before(write('db/orders.js', 'x')).held).toBe(true);
});

test("a worktree's commit is captured in that worktree", async () => {
  const box = shop();
  box.git('worktree', 'add', '-q', '../side');
  await expectCapture(box.at('../side'));
  expect(summaries(box)).toEqual([]);
});

test('plugin-dir prints the folder, and wrong usage exits with 2', () => {
  const box = plainShop();
  expect(box.heed('plugin-dir').stdout).toBe(`${PLUGIN}\n`);
  for (const args of [
    [],
    ['serch'],
    ['search'],
    ['search', 'x', '--limit', 'many'],
    ['record'],
    ['list', '--kind', 'x'],
  ]) {
    expect(box.heed(...args), args.join(' ')).toMatchObject({ status: 2, stdout: '' });
  }
});
