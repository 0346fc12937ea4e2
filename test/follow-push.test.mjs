import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { installOnce } from '../scripts/support/packages.mjs';
import { GOTCHA, plainShop, sessionIn, write } from './support/fixtures.mjs';
import { allObjects, REF, withTeammate } from './support/notes.mjs';

const HOOKS = ['commit-msg', 'pre-push'];

function pushingShop(prepare = () => {}) {
  const box = plainShop();
  const teammate = withTeammate(box);
  prepare(box);
  expect(box.json('init', '--transcripts', 'push', '--share', 'trailers').warnings).toEqual([]);
  return { box, teammate, origin: box.at('../origin.git') };
}

function work(box, name) {
  const session = sessionIn(box);
  session.log('user', `Talk of ${name}.`);
  session.unwatched(write(`${name}.js`, `export const ${name} = 1;\n`));
  box.git('add', `${name}.js`);
  box.git('commit', '-qm', `Add ${name}`);
}

async function push(box, ...args) {
  const { status } = box.run('git', ['push', '-q', ...args]);
  await box.settle();
  return status;
}

const hasNotes = (remote) => remote.git('for-each-ref', REF) !== '';

test('a push takes the transcripts of what it pushed, and only to the usual remote', async () => {
  const { box, teammate, origin } = pushingShop();
  box.git('switch', '-qc', 'secret');
  work(box, 'quince');
  await box.settle();
  box.git('switch', '-q', 'main');
  work(box, 'apple');
  box.git('init', '-q', '--bare', '../deploy.git');
  box.git('remote', 'add', 'deploy', '../deploy.git');
  await push(box, 'deploy', 'main');
  await push(box, '--dry-run');
  expect([hasNotes(origin), hasNotes(box.at('../deploy.git'))]).toEqual([false, false]);

  work(box, 'pear');
  await push(box);
  teammate.git('pull', '-q');
  expect(teammate.json('sessions', 'pull').received).toBe(2);
  expect(teammate.json('sessions', 'show', 'HEAD').prompts).toEqual(['Talk of pear.']);
  expect(allObjects(origin)).not.toContain('Talk of quince');
  expect(box.git('for-each-ref', 'refs/heed')).toBe('');
  expect(box.json('sessions', 'push').sent).toBe(1);
});

test('a remote that stalls and then refuses the notes delays no push, and the next one tries again', async () => {
  const { box, origin } = pushingShop();
  const stall = `[ "$1" = ${REF} ] || exit 0\ntouch ../asked\nuntil [ -f ../go ]; do sleep 0.1; done\nexit 1\n`;
  origin.write('hooks/update', `#!/bin/sh\n${stall}`, 0o755);
  work(box, 'apple');
  expect(box.run('git', ['push', '-q'])).toEqual({ status: 0, stdout: '', stderr: '' });
  await box.until(() => box.exists('../asked'));
  box.write('../go', '');
  await box.settle();
  expect(box.heed('doctor').stdout).toContain('Transcripts did not reach origin');

  fs.rmSync(origin.path('hooks/update'));
  await push(box);
  expect(hasNotes(origin)).toBe(true);
  expect(box.heed('doctor').stdout).toContain('sends transcripts after a push');
});

const THEIRS = {
  'commit-msg': 'echo "Seen-by: them" >>"$1"',
  'pre-push': 'cat >>../refs; sleep 1; test ! -f ../refuse',
};
const MANAGERS = {
  'hooks of their own': (box) => {
    for (const hook of HOOKS) box.write(`.git/hooks/${hook}`, `#!/bin/sh\n${THEIRS[hook]}\n`, 0o755);
  },
  husky: (box) => {
    box.must(process.execPath, [path.join(installOnce('husky@9.1.7'), 'husky/bin.js')]);
    for (const hook of HOOKS) box.write(`.husky/${hook}`, `${THEIRS[hook]}\n`);
  },
  lefthook: (box) => {
    const job = (hook) =>
      `${hook}:\n  commands:\n    theirs:\n      use_stdin: true\n      run: '${THEIRS[hook].replace('$1', '{1}')}'\n`;
    box.write('lefthook.yml', HOOKS.map(job).join(''));
    const folder = `lefthook-${process.platform}-${process.arch}`;
    box.env.LEFTHOOK_BIN = path.join(installOnce('lefthook@2.3.3'), folder, 'bin/lefthook');
    box.must(box.env.LEFTHOOK_BIN, ['install']);
  },
};

test.for(Object.keys(MANAGERS))('with %s, both hooks work beside theirs, until uninstall', async (name) => {
  const { box, origin } = pushingShop(MANAGERS[name]);
  box.record({ entries: [{ ...GOTCHA, paths: ['*.js'] }] });
  work(box, 'apple');
  expect(box.git('log', '-1', '--format=%(trailers:keyonly)').split('\n').sort()).toEqual([
    'Gotcha',
    'Seen-by',
  ]);

  box.write('../refuse', '');
  expect([await push(box), hasNotes(origin)]).toEqual([1, false]);
  fs.rmSync(box.path('../refuse'));
  expect([await push(box), hasNotes(origin)]).toEqual([0, true]);
  expect(box.read('../refs').match(/^refs\/\S+/gm)).toEqual(['refs/heads/main', 'refs/heads/main']);
  expect(box.heed('doctor').stdout).toMatch(/as trailers\n.*after a push/);

  box.heed('uninstall');
  expect(
    box.files('.').filter((file) => /heed\/(?:commit-msg|pre-push)/.test(file + box.read(file))),
  ).toEqual([]);
});

test("git-lfs's hook still stops a push whose upload failed, and doctor tells if heed came first", async () => {
  const lfs = '#!/bin/sh\ncommand -v git-lfs >/dev/null 2>&1 || { exit 2; }\ngit lfs pre-push "$@"\n';
  const { box } = pushingShop((one) => one.write('.git/hooks/pre-push', lfs, 0o755));
  box.write('../bin/git-lfs', '#!/bin/sh\ntest -f ../uploaded\n', 0o755);
  box.env.PATH = `${box.path('../bin')}:${box.env.PATH}`;
  box.commit('More');
  expect(await push(box)).toBe(1);
  box.write('../uploaded', '');
  expect(await push(box)).toBe(0);
  box.heed('uninstall');
  expect(box.read('.git/hooks/pre-push')).toBe(lfs);

  fs.rmSync(box.path('.git/hooks/pre-push'));
  box.heed('init');
  box.write('.git/lfs/objects/one', '');
  expect(box.heed('doctor').stdout).toMatch(/git-lfs could not install.*pre-push/);
});
