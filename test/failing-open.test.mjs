import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import {
  block,
  PLUGIN,
  plainShop,
  quietShop,
  read,
  SQL_RULE,
  sessionIn,
  shop,
  write,
} from './support/fixtures.mjs';

const HOOKS = ['session-start', 'prompt', 'pre-tool-use', 'post-tool-use', 'post-commit'];
const stateFiles = (box) => box.files('../home/state');
const blind = write('db/orders.js', 'x');

test.for(HOOKS)('%s survives junk on stdin', (hook) => {
  const box = quietShop();
  const odd = {
    session_id: '../../x',
    cwd: box.root,
    tool_name: 'Edit',
    tool_input: 7,
    tool_calls: [null, 3],
    prompt: {},
    transcript_path: '/',
  };
  for (const input of [
    '',
    '{',
    'null',
    '[]',
    '"x"',
    Buffer.from([0xff, 0, 0xfe]),
    '{"cwd": 5}',
    JSON.stringify(odd),
  ]) {
    const { status, stdout, stderr } = box.run(path.join(PLUGIN, 'hooks', hook), [], { input });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(() => JSON.parse(stdout || '{}')).not.toThrow();
  }
  expect(box.git('status', '--porcelain')).toBe('');
});

test('doctor shows the last success and failure of a hook, until it succeeds again', () => {
  const box = quietShop();
  box.run(path.join(PLUGIN, 'hooks/prompt'), [], { input: 'junk' });
  expect(box.heed('doctor')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/The prompt hook failed on its last run.*\n.*Fix:/),
  });

  sessionIn(box).prompt('Hello.');
  const { ok, hooks } = box.json('doctor');
  expect(ok).toBe(true);
  expect(hooks.prompt).toEqual({
    lastSuccess: expect.any(String),
    lastFailure: { at: expect.any(String), message: expect.stringContaining('not a hook event') },
  });
  expect(hooks['pre-tool-use']).toEqual({ lastSuccess: null, lastFailure: null });
});

test('broken patterns and settings do not hide the others, and doctor names each', () => {
  const box = quietShop();
  const broken = {
    '.heed/patterns/list.md': '---\ntags: [\n---\nText.\n',
    '.heed/patterns/open.md': '---\npaths: [db/**]\nText.\n',
    '.heed/patterns/code.md': `---js\n{ title: require('fs').writeFileSync('ran', '') }\n---\nText.\n`,
    '.heed/patterns/regexp.md': '---\nforbid: "("\n---\nText.\n',
    '.heed/patterns/binary.md': Buffer.from([0x89, 0x50, 0, 0, 1]),
    '.heed/patterns/conflict.md': '<<<<<<< HEAD\nYes.\n=======\nNo.\n>>>>>>> other\n',
    '.heed/patterns/huge.md': 'word '.repeat(300_000),
    '.heed/config.json': '{"hold": ',
  };
  for (const [file, content] of Object.entries(broken)) box.write(file, content);
  box.write('../secret.md', '---\npaths: [db/**]\n---\nOutside text.\n');
  fs.symlinkSync(box.path('../secret.md'), box.path('.heed/patterns/link.md'));
  fs.symlinkSync('.', box.path('.heed/patterns/loop'));

  const { text } = sessionIn(box).batch(read('db/users.js'));
  expect(text).toContain(SQL_RULE);
  expect(text).not.toContain('Outside text');
  const { status, stdout } = box.heed('doctor');
  expect(status).toBe(1);
  for (const file of [...Object.keys(broken), '.heed/patterns/link.md'])
    expect(stdout).toMatch(new RegExp(`${file}: .+\n +Fix: `));
  expect(box.exists('ran')).toBe(false);
});

test.for([
  ['emptied', () => ''],
  ['cut short', (bytes) => bytes.subarray(0, bytes.length >> 1)],
  ['overwritten', (bytes) => Buffer.alloc(bytes.length, 0xab)],
  ['damaged inside', (bytes) => bytes.fill(0x7b, bytes.length >> 1)],
])('state that was %s is rebuilt', ([, damage]) => {
  const box = quietShop();
  const session = sessionIn(box);
  session.batch(read('src/theme.js'));
  for (const targets of [/index\.bin$/, /./]) {
    for (const file of stateFiles(box).filter((name) => targets.test(name)))
      box.write(file, damage(fs.readFileSync(box.path(file))));
    expect(sessionIn(box).before(blind).text).toContain(SQL_RULE);
  }
});

test('with unwritable state nothing is ever held, commands work, and doctor says why', () => {
  const box = quietShop();
  block(box.env.HEED_STATE_DIR);
  const session = sessionIn(box);

  expect([session.before(blind).held, session.before(blind).held]).toEqual([false, false]);
  expect(box.json('search', 'parameters').hits).toHaveLength(1);
  expect(box.heed('doctor').stdout).toContain('HEED_STATE_DIR');
});

test('git commit succeeds, silently, with broken state, with heed moved, and with its folder gone', () => {
  const box = shop();
  const commit = () => box.run('git', ['commit', '-q', '--allow-empty', '-m', 'x']);
  const silent = { status: 0, stdout: '', stderr: '' };
  box.write('.git/heed/post-commit', box.read('.git/heed/post-commit').replaceAll(PLUGIN, '/moved'));
  expect(commit()).toEqual(silent);
  expect(box.heed('doctor').stdout).toContain('cannot find heed');
  sessionIn(box).start();
  expect(box.heed('doctor').status).toBe(0);

  block(box.env.HEED_STATE_DIR);
  box.write('.git/heed/ledger.json', '{{');
  expect(commit()).toEqual(silent);
  fs.rmSync(box.path('.git/heed'), { recursive: true, maxRetries: 5 });
  expect(commit()).toEqual(silent);
});

test('without node on the PATH there is one notice, and no error after it', () => {
  const box = quietShop();
  box.env.PATH = box.path('../empty');
  const session = sessionIn(box);

  expect(session.start().notice).toContain('needs Node 20.19');
  expect([
    session.prompt('Hello.').stdout,
    session.batch(blind).text,
    session.subagent().hook('SubagentStart').stdout,
  ]).toEqual(['', '', '']);
});

test('hooks run from a path with spaces, other scripts and backslashes', () => {
  const box = quietShop();
  box.plugin = box.path('../плагин dir\\new');
  for (const part of ['hooks', 'dist', 'scripts/launch'])
    fs.cpSync(path.join(PLUGIN, part), path.join(box.plugin, part), { recursive: true });
  execFileSync('mv', [box.root, box.path('../my 店\\tree')]);
  box.root = box.path('../my 店\\tree');
  const session = sessionIn(box);

  expect(session.start().text).toContain('1 pattern');
  expect(session.before(blind).held).toBe(true);
});

test('outside a repository hooks write nothing, and commands say what to do', () => {
  const box = plainShop();
  fs.rmSync(box.path('.git'), { recursive: true });
  const session = sessionIn(box);

  expect([session.start().stdout, session.batch(read('db/users.js')).text]).toEqual(['', '']);
  expect(box.heed('init')).toMatchObject({ status: 1, stderr: expect.stringContaining('git init') });
  expect([box.exists('.heed'), stateFiles(box)]).toEqual([false, []]);
});

test('old contexts are pruned', () => {
  const box = quietShop();
  sessionIn(box).batch(read('db/users.js'));
  const [old] = stateFiles(box).filter((file) => file.includes('/contexts/'));
  fs.utimesSync(box.path(old), 1, 1);
  sessionIn(box).start();

  expect(box.exists(old)).toBe(false);
});

test('markdown that takes minutes to parse does not hold up the other entries, and a skipped file is announced', () => {
  const box = quietShop();
  box.write('.heed/patterns/nested.md', `${'>'.repeat(100_000)} x`);
  box.write('.heed/patterns/slow.md', '## h\nword\n'.repeat(60_000));

  expect(sessionIn(box).start().notice).toContain('skipped .heed/patterns/nested.md');
  expect(sessionIn(box).before(blind).text).toContain(SQL_RULE);
});
