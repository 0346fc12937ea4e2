import fs from 'node:fs';
import { expect, test } from 'vitest';
import { plainShop, sessionIn, shop, summaries, write } from './support/fixtures.mjs';

const HOOK = '.git/hooks/post-commit';
const TAX = write('src/tax.js', 'export const tax = (cents) => Math.round(cents * 0.2);\n');
const lfsHook = (name) =>
  `#!/bin/sh\ncommand -v git-lfs >/dev/null 2>&1 || { echo >&2 "No git-lfs."; exit 2; }\ngit lfs ${name} "$@"\n`;

test.skipIf(process.platform === 'win32').for(['SIGHUP', 'SIGKILL'])(
  'capture survives a hook runner or an agent that sends %s to all it started',
  async (signal) => {
    const box = shop();
    // On a busy machine, git may be gone before setsid has done its work.
    const setsid = box.run('sh', ['-c', 'command -v setsid']).stdout.trim();
    if (setsid) {
      box.write('../slow/setsid', `#!/bin/sh\nsleep 0.3\nexec ${setsid} "$@"\n`);
      fs.chmodSync(box.path('../slow/setsid'), 0o755);
      box.env.PATH = `${box.path('../slow')}:${box.env.PATH}`;
    }
    sessionIn(box).unwatched(TAX);
    box.git('add', 'src');
    await box.settle();
    // As closing a terminal does, but again and again, so that Node meets it once it has started too.
    const runner = `
    const { pid } = require('node:child_process')
      .spawn('git', ['commit', '-qm', 'Add tax'], { detached: true, stdio: 'ignore' })
      .on('exit', () => setInterval(() => { try { process.kill(-pid, '${signal}'); } catch { process.exit(); } }, 5));`;
    box.must(process.execPath, ['-e', runner]);
    await box.settle();

    expect(summaries(box)).toHaveLength(1);
  },
);

test('doctor notes a commit that the hook was not seen to finish', () => {
  const box = shop();
  fs.utimesSync(box.path('.git/heed/post-commit'), 1, 1);
  const env = { GIT_COMMITTER_DATE: new Date(Date.now() - 30_000).toISOString() };
  box.must('git', ['-c', 'core.hooksPath=none', 'commit', '-qm', 'Unseen', '--allow-empty'], { env });

  expect(box.heed('doctor').stdout).toContain(
    `not seen to finish for ${box.git('rev-parse', '--short=7', 'HEAD')}`,
  );
});

test('heed shares the hook of git-lfs unseen, and says what to do if it came first', async () => {
  const box = shop();
  box.write('../bin/git-lfs', '#!/bin/sh\necho "$1" >../lfs-ran\n', 0o755);
  box.env.PATH = `${box.path('../bin')}:${box.env.PATH}`;
  box.write('.git/hooks/pre-push', lfsHook('pre-push'), 0o755);
  expect(box.read(HOOK)).toContain('`git lfs install` and `heed init`');
  expect(box.heed('doctor').stdout).toMatch(/git-lfs could not install.*\n.*git lfs install/);

  const atTop =
    box.read(HOOK).replace(/^# For git-lfs.*\n/m, '') + lfsHook('post-commit').replace(/.*\n/, '');
  for (const text of [lfsHook('post-commit'), atTop]) {
    box.write(HOOK, text);
    box.heed('init');
    expect(box.read(HOOK).slice(0, 1024).trim()).toBe(lfsHook('post-commit').trim());
  }
  expect(box.json('init').changes).toEqual([]);
  sessionIn(box).unwatched(TAX);
  box.commit('Add tax');
  await box.settle();
  expect([summaries(box).length, box.read('../lfs-ran')]).toEqual([1, 'post-commit\n']);
  box.heed('uninstall');
  expect(box.read(HOOK)).toBe(lfsHook('post-commit'));
});

test('hooks that pre-commit has renamed are found by doctor, init and uninstall', () => {
  const box = plainShop();
  box.heed('init', '--share', 'next-commit');
  const theirs = '#!/usr/bin/env bash\nARGS=(hook-impl --config=.pre-commit-config.yaml)\n';
  const hooks = [HOOK, '.git/hooks/pre-commit'];
  for (const hook of hooks) {
    fs.renameSync(box.path(hook), box.path(`${hook}.legacy`));
    box.write(hook, theirs, 0o755);
  }

  expect(box.heed('doctor').stdout).toMatch(/starts capture\n.*stages new entries/);
  expect(box.json('init').changes).toEqual([]);
  box.heed('uninstall');
  for (const hook of hooks) expect([box.read(hook), box.exists(`${hook}.legacy`)]).toEqual([theirs, false]);
});
