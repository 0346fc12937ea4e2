// What macOS, Windows and other versions of Node do differently, as far as Linux can show it.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readAddedLines } from '../src/base/git/diff';
import { git } from '../src/base/git/run';
import { redact } from '../src/base/redact/redact';
import { findReverted } from '../src/core/capture/outcomes';
import { committed, edit, quietShop, ran, read, sessionIn, summaries, write } from './support/fixtures.mjs';

/** Every Node process in the sandbox runs this first. */
function preload(box, code) {
  box.write('../preload.cjs', code);
  box.env.NODE_OPTIONS = `-r ${box.path('../preload.cjs')}`;
}

const refusingRenames = (condition) => `
  const fs = require('node:fs');
  const { renameSync } = fs;
  let tries = 0;
  fs.renameSync = (from, to) => {
    if (${condition}) throw Object.assign(new Error('in use'), { code: 'EPERM' });
    renameSync(from, to);
  };`;

test('a file that is in use for a moment is still written', () => {
  const box = quietShop();
  preload(box, refusingRenames('++tries % 3'));

  expect(committed(sessionIn(box), 'Add tax', write('src/tax.js', 'const tax = 1;\n')).summary).toBeTruthy();
});

test('an index that a reader keeps open is still replaced', () => {
  const box = quietShop();
  box.heed('index');
  const stateFiles = () => box.files('../home/state');
  const index = stateFiles().find((file) => /\/index[^/]*$/.test(file));
  preload(box, refusingRenames(`to === ${JSON.stringify(box.path(index))} && fs.existsSync(to)`));
  box.pattern('tax', { paths: ['src/**'] }, 'Tax is added last.');
  box.heed('index');

  expect(box.read(index)).toContain('Tax is added last.');
  expect(stateFiles().filter((file) => file.endsWith('.tmp'))).toEqual([]);
});

test('a program named git in the repository is never run', () => {
  const box = quietShop();
  box.write('git', `#!/bin/sh\ntouch ${box.path('ran')}\n`, 0o755);
  // Windows searches as if the PATH began so.
  const env = { PATH: `.${path.delimiter}${box.env.PATH}` };

  expect(box.run(process.execPath, [box.bin, 'why', 'README.md'], { env }).stdout).toContain('Start');
  expect(box.exists('ran')).toBe(false);
});

test('a folder that is gone is not taken for a missing git', () => {
  const gone = quietShop().path('gone');
  expect(() => git(gone, ['-c', 'a.b=c', 'status'])).toThrow(`git status failed in ${gone}`);
});

test('more files than a command line can name are still compared', () => {
  const box = quietShop();
  const files = Array.from({ length: 150 }, (_, i) => `${'long-'.repeat(40)}${i}.js`);
  for (const file of [...files, 'other.js']) box.write(file, `// ${file}\n`);
  const sha = box.commit('Add many');

  expect([...readAddedLines(box.root, [sha], files).get(sha).keys()].sort()).toEqual(files.toSorted());
});

test.for(['18.20.4', '21.7.3', '22.2.0'])('Node %s is told that it will not do', (version) => {
  const box = quietShop();
  preload(box, `Object.defineProperty(process.versions, 'node', { value: '${version}' });`);
  const needs = `needs Node 20.19, or 22.3 or later, not ${version}.`;

  expect(sessionIn(box).start().notice).toBe(`heed is off: it ${needs}`);
  expect(box.heed('status')).toMatchObject({ status: 1, stderr: `heed ${needs}\n` });
});

test('a PowerShell command is held and summarised like any other', () => {
  const box = quietShop();
  box.pattern('publish', { commands: ['npm publish'] }, 'Publish from CI only.');
  const powerShell = (command) => ({ ...ran(command), name: 'PowerShell' });
  const session = sessionIn(box);

  expect(session.before(powerShell('npm publish')).held).toBe(true);
  committed(session, 'Add tax', write('src/tax.js', 'const tax = 1;\n'), powerShell('npm test'));
  expect(box.read(summaries(box)[0])).toContain('`npm test` passed');
});

test('a read after a cd is seen through a shorter link to the root, as /var is to /private/var', () => {
  const box = quietShop();
  fs.symlinkSync(box.root, box.path('../s'));
  const session = Object.assign(sessionIn(box), { cwd: box.path('../s/db') });

  expect(session.batch(ran('cd db && cat users.js')).text).toContain('sql.md');
});

test('a session is found when its folder was spelled in another case', () => {
  const box = quietShop();
  fs.symlinkSync(box.root, box.path('../SHOP'));
  const session = sessionIn(box.at('../SHOP'));
  session.unwatched(read('README.md'));

  expect(box.heed('sessions', 'list', '--json').stdout).toContain(session.id);
});

test("in a file with CRLF, an edit of several lines brings no other symbol's entry", () => {
  const code = 'function a() {\n  one();\n  two();\n}\n\nfunction total() {\n  return 1;\n}\n';
  const box = quietShop({ 'src/cart.js': code.replaceAll('\n', '\r\n') });
  box.pattern('total', { symbols: ['src/cart.js::total'] }, 'Round once.');

  expect(sessionIn(box).before(edit('src/cart.js', 'one();\n  two();', 'both();')).text).toBe('');
  expect(sessionIn(box).before(edit('src/cart.js', '{\n  return 1;', '{ return 2;')).held).toBe(true);
});

test.for([
  ['C:\\shop\\src\\a.js', 'src/a.js'],
  ['/shop/src/a.js', './src/a.js'],
])('an edit of %s is reverted by restoring %s', ([file, given]) => {
  const events = [
    { type: 'edit', at: 1, path: file, words: [] },
    { type: 'run', at: 2, command: '', actions: [['git', 'restore', given]], failed: false, passed: 1 },
  ];
  expect(findReverted(events)).toEqual([file]);
});

test.for([
  ['C:/Users/Al Ice/shop', '~/shop'],
  ['c:\\\\Users\\\\Al Ice\\\\shop', '~\\\\shop'],
  ['cd /c/Users/Al Ice/shop', 'cd ~/shop'],
  ['in /c/Users/bob/a.js and /mnt/c/Users/bob/a.js', 'in ~/a.js and ~/a.js'],
  ['projects/c--Users-bob-shop', 'projects/~-shop'],
])('the Windows home in %s is taken out', ([text, clean]) => {
  vi.stubEnv('HOME', 'C:\\Users\\Al Ice');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(redact(text)).toBe(clean);
});

test.runIf(fs.existsSync('/dev/full'))(
  'output lost to a full disk is an error, and a closed pipe is none',
  () => {
    const box = quietShop();
    const shell = (line) => box.run('bash', ['-o', 'pipefail', '-c', line, process.execPath, box.bin]);

    const full = shell('"$0" "$1" list > /dev/full');
    expect(full.stderr).toMatch(/^heed: the output is incomplete: .*space/);
    expect(full.status).toBe(1);
    expect(shell('"$0" "$1" list | true')).toMatchObject({ status: 0, stderr: '' });
  },
);
