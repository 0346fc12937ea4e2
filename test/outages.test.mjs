import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import {
  PLUGIN,
  plainShop,
  quietShop,
  read,
  SQL_RULE,
  sessionIn,
  summaries,
  write,
} from './support/fixtures.mjs';

const failure = (cause) => ({ status: 1, said: expect.stringMatching(cause) });
const NOTE = JSON.stringify({ kind: 'decision', title: 'Money is integer cents', body: 'Floats drift.' });

function outcome(box, ...args) {
  const { status, stdout, stderr } = box.run(process.execPath, [box.bin, ...args], { input: NOTE });
  return { status, said: stdout + stderr };
}

/** Returns the function that lets writes succeed again. */
function failWrites(box, code, ...folders) {
  box.env.NODE_OPTIONS = `--require ${JSON.stringify(path.join(PLUGIN, 'test/support/failing-writes.cjs'))}`;
  Object.assign(box.env, {
    FAIL_WITH: code,
    FAIL_UNDER: folders.map((one) => box.path(one)).join(path.delimiter),
  });
  return () => delete box.env.NODE_OPTIONS;
}

/** Returns the function that puts the file back. */
function replaceFile(box, file, content) {
  const bytes = fs.readFileSync(box.path(file));
  fs.rmSync(box.path(file));
  if (content !== undefined) box.write(file, content);
  return () => {
    fs.rmSync(box.path(file), { force: true });
    box.write(file, bytes);
  };
}

function setVariable(box, name, value) {
  const before = box.env[name];
  box.env[name] = value;
  return () => Object.assign(box.env, { [name]: before });
}

const objectFile = (box, name) => `.git/objects/${box.git('rev-parse', name).replace(/^../, '$&/')}`;

test('whatever breaks git, commands name the cause and fail, and the commit is captured once it is mended', () => {
  const box = quietShop();
  sessionIn(box).unwatched(write('src/tax.js', 'export const tax = (cents) => Math.round(cents * 0.2);\n'));
  box.commit('Add tax');
  // git would read an unchanged file in place of its object.
  box.write('src/tax.js', 'export {};\n');
  const [why, capture, lint, doctor] = [['why', 'src/tax.js'], ['capture'], ['lint'], ['doctor']];
  const all = [why, capture, lint, doctor];

  for (const [damage, cause, commands] of [
    [() => setVariable(box, 'PATH', box.path('../empty')), /git is not on the PATH/, all],
    [() => setVariable(box, 'GIT_TEST_ASSUME_DIFFERENT_OWNER', '1'), /safe\.directory/, all],
    [() => replaceFile(box, objectFile(box, 'HEAD')), /git fsck/, all],
    [() => replaceFile(box, '.git/refs/heads/main', ''), /git fsck/, [why, capture, lint]],
    [() => replaceFile(box, objectFile(box, 'HEAD:src')), /git fsck/, [why, capture, doctor]],
    [() => replaceFile(box, objectFile(box, 'HEAD:src/tax.js'), 'junk'), /git fsck/, [capture, doctor]],
    [() => replaceFile(box, '.git/config', '[core'), /bad config/, [why, ['search', 'parameters']]],
  ]) {
    const mend = damage();
    for (const args of commands) expect(outcome(box, ...args), `${damage} ${args}`).toEqual(failure(cause));
    mend();
  }

  expect(box.heed('capture').status).toBe(0);
  expect(summaries(box)).toHaveLength(1);
  expect(box.heed('doctor').status).toBe(0);
});

test('a name that git does not know is no failure of git, and nor is a branch without a commit', () => {
  const box = quietShop();
  for (const name of ['nothing', 'f'.repeat(40), 'HEAD@{99}', '@{u}', 'HEAD:../x', 'HEAD~9', '^f00'])
    expect(outcome(box, 'why', name)).toEqual(failure(/^heed: Nothing here is called/));

  box.git('checkout', '-q', '--orphan', 'fresh');
  for (const args of [['why'], ['why', 'src/price.js'], ['capture'], ['lint'], ['doctor']])
    expect(box.heed(...args)).toMatchObject({ status: 0, stderr: '' });
});

test('while git refuses the repository, rules still arrive, the person is told once, and doctor knows', () => {
  const box = quietShop();
  const mend = setVariable(box, 'GIT_TEST_ASSUME_DIFFERENT_OWNER', '1');
  const session = sessionIn(box);

  expect(session.start().notice).toMatch(/^heed: partly off: .*safe\.directory/);
  expect(session.prompt('Hello.').notice).toBeFalsy();
  expect(session.before(write('db/orders.js', 'x')).text).toContain(SQL_RULE);
  mend();
  expect(box.heed('doctor').stdout).toMatch(/The prompt hook failed on its last run.*dubious/);
  expect(sessionIn(box).start().notice).toBeFalsy();
});

test.for([
  ['without redact', '<<<<<<< HEAD\n{"sources": ["rules"]}\n=======\n{}\n>>>>>>> topic\n'],
  ['with redact', '{\n<<<<<<< HEAD\n"redact": ["acme_\\\\w+"]\n=======\n>>>>>>> topic\n}\n'],
])('settings %s that conflict in the middle of a session are named once, and fail the check', ([, text]) => {
  const box = quietShop();
  const session = sessionIn(box);
  session.start();
  box.write('.heed/config.json', text);
  box.write('src/new.js', 'export {};\n');

  expect(session.prompt('Go on.').notice).toMatch(/config\.json: .*merge conflict/);
  expect([session.prompt('And on.').notice, session.batch(read('db/users.js')).notice].join('')).not.toMatch(
    /config/,
  );
  expect(outcome(box, 'check')).toEqual(failure(/merge conflict/));
});

test('a sparse checkout that leaves the store out gets the advice that mends it', () => {
  const box = quietShop();
  box.commit('Share');
  box.git('sparse-checkout', 'set', 'db');

  expect(sessionIn(box).start().notice).toContain('git sparse-checkout add .heed');
  for (const command of ['check', 'init', 'record', 'doctor'])
    expect(outcome(box, command)).toEqual(failure(/git sparse-checkout add \.heed/));
  expect(box.heed('doctor').stdout).not.toContain('heed init');
  box.git('sparse-checkout', 'add', '.heed');
  expect(sessionIn(box).start().notice).toBeFalsy();
  expect(box.heed('check').status).toBe(0);
});

test('a full disk is named by commands, by doctor and at the start of a session, in place of "indexing"', () => {
  const box = quietShop();
  for (const name of ['a', 'b']) box.write(`.heed/docs/${name}.md`, 'word '.repeat(120_000));
  fs.rmSync(box.env.HEED_STATE_DIR, { recursive: true });
  const mend = failWrites(box, 'ENOSPC', '..');
  const session = sessionIn(box);

  expect(session.start().notice).toMatch(/^heed: partly off: \S+ cannot be written: the disk is full[^;]*$/);
  expect(session.prompt('Hello.').notice).toBeFalsy();
  fs.rmSync(box.path('.heed/docs'), { recursive: true });
  expect(outcome(box, 'record')).toEqual(
    failure(/\/shop\/\S+ cannot be written: the disk is full.*Make room/),
  );
  expect(outcome(box, 'doctor')).toEqual(failure(/the disk is full/));
  mend();
  expect(outcome(box, 'record').status).toBe(0);
});

test('in a sandbox, init changes nothing and says what to run outside, and doctor raises no alarm', () => {
  const box = plainShop();
  sessionIn(box).start();
  failWrites(box, 'EROFS', '.git/hooks', '../home');

  expect(outcome(box, 'init')).toEqual(failure(/Nothing was changed.*`heed init` outside it/));
  expect([box.exists('.heed'), box.exists('.git/heed/post-commit')]).toEqual([false, false]);
  expect(outcome(box, 'doctor')).toEqual({
    status: 0,
    said: expect.stringContaining('hooks run outside it'),
  });
});

test.skipIf(process.platform === 'win32')(
  'a lock whose process id now belongs to another process is taken over',
  () => {
    const box = quietShop();
    const younger = spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { stdio: 'ignore' });
    const stranger = spawn('sleep', ['600'], { stdio: 'ignore' });
    onTestFinished(() => [younger, stranger].map((child) => child.kill()));

    for (const [{ pid }, age] of [
      [younger, 60],
      [stranger, 0],
    ]) {
      box.write('.git/heed/store.lock', String(pid));
      fs.utimesSync(box.path('.git/heed/store.lock'), Date.now() / 1000 - age, Date.now() / 1000 - age);
      expect(outcome(box, 'record').status).toBe(0);
    }
  },
);

test('a folder of entries that cannot be listed is named, and fails the check', () => {
  const box = quietShop();
  box.write(
    '../refuse.cjs',
    `const fs = require('node:fs'), real = fs.readdirSync;
    fs.readdirSync = (folder, options) => {
      if (!/patterns$/.test(folder)) return real(folder, options);
      throw Object.assign(new Error('EACCES'), { code: 'EACCES' });
    };`,
  );
  box.env.NODE_OPTIONS = `--require ${JSON.stringify(box.path('../refuse.cjs'))}`;

  expect(outcome(box, 'check')).toEqual(failure(/\.heed\/patterns: .*cannot be read: permission is denied/));
  expect(sessionIn(box).start().notice).toContain('.heed/patterns: it cannot be read');
});

test('a copy that lacks the content of an old file still follows renames, and init succeeds', () => {
  const box = plainShop({ 'old.bin': 'large '.repeat(50) });
  box.pattern('price', { paths: ['src/price.js'] }, '# Round once');
  const lost = box.git('rev-parse', 'HEAD:old.bin');
  box.git('rm', '-q', 'old.bin');
  box.write('new.bin', 'large '.repeat(49));
  box.git('mv', 'src/price.js', 'src/total.js');
  box.commit('Move things');
  box.commit('Go on');
  fs.rmSync(box.path(`.git/objects/${lost.slice(0, 2)}/${lost.slice(2)}`));

  expect(box.heed('init')).toMatchObject({ status: 0, stderr: '' });
  expect(box.json('list').entries).toMatchObject([{ paths: ['src/total.js'] }]);
});
