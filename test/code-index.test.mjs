import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { callersIn, namesIn, repositoryOf } from './support/code/ask.mjs';
import { PYTHON, TYPESCRIPT } from './support/code/scripts.mjs';
import { block, PLUGIN } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';

const MANY = Object.fromEntries(
  Array.from({ length: 30 }, (_, n) => [
    `src/m${n}.js`,
    `import { f0 } from './m0.js';\nexport function f${n}() { return ${n === 1 ? 'f0()' : n}; }\n`,
  ]),
);

/** A file that changed within the clock's last tick is read again, so wait that out. */
async function indexed(box) {
  await delay(50);
  return box.json('code', 'index');
}

const stateFile = (box, name) => box.files('../home/state').find((file) => file.endsWith(`/code/${name}`));
const found = (box, name) =>
  box
    .json('code', 'find', name)
    .symbols.filter((one) => one.name === name)
    .map(({ file }) => file);

test('only what changed is read again, and every answer is current', async () => {
  const box = repositoryOf(MANY);
  expect(await indexed(box)).toMatchObject({ files: 30, parsed: 30 });
  expect((await indexed(box)).parsed).toBe(0);
  const base = fs.readFileSync(box.path(stateFile(box, 'base')));

  box.write('src/m2.js', MANY['src/m2.js'].replace('return 2', 'f0();2+2'));
  expect((await indexed(box)).parsed).toBe(1);
  expect(fs.readFileSync(box.path(stateFile(box, 'base')))).toEqual(base);
  expect(callersIn(box, 'f0')).toBe('src/m1.js:2 src/m2.js:2');

  fs.rmSync(box.path('src/m1.js'));
  fs.renameSync(box.path('src/m2.js'), box.path('src/moved.js'));
  expect(callersIn(box, 'f0')).toBe('src/moved.js:2');
  box.git('checkout', '.');
  expect(callersIn(box, 'f0')).toBe('src/m1.js:2 src/moved.js:2');
  for (const n of [20, 21, 22, 23]) box.write(`src/m${n}.js`, 'export const emptied = 1;\n');
  await indexed(box);
  expect(stateFile(box, 'recent')).toBe(undefined);
  expect(callersIn(box, 'f0')).toBe('src/m1.js:2 src/moved.js:2');
  box.git('checkout', '.');
  expect(box.json('code', 'index', '--rebuild').parsed).toBe(31);
  expect(box.git('status', '--porcelain', '--ignored')).toBe('?? src/moved.js');
});

test.for(['git', 'no git'])('what .gitignore and .heedignore name is left out, with %s', (kind) => {
  const source = 'export function probe() {}\n';
  const box = repositoryOf({
    '.heed/config.json': '{"format": 1}\n',
    '.gitignore': 'build/\n*.gen.js\n',
    '.heedignore': 'vendor/\n',
    'src/.gitignore': 'local.js\n',
    'src/a.js': source,
  });
  for (const file of [
    'build/a.js',
    'src/a.gen.js',
    'src/local.js',
    'vendor/a.js',
    'node_modules/a/a.js',
    'local.js',
  ])
    box.write(file, source);
  if (kind === 'no git') fs.rmSync(box.path('.git'), { recursive: true });

  expect(found(box, 'probe')).toEqual(['local.js', 'src/a.js']);
  expect(box.heed('code', 'show', 'build/a.js').stderr).toContain('is not indexed');
});

test('a syntax error, a minified bundle, a binary file and a symlink loop get a notice at most', () => {
  const box = repositoryOf({
    ...TYPESCRIPT,
    'src/broken.py': 'def sound():\n    pass\n\ndef half(:\n',
    'public/app.js': 'function a(b){return b+1};'.repeat(4_000),
    'video/part.ts': Buffer.from([0x47, 0x40, 0, 0x10, 0, 0, 0xb0, 0x0d, 0, 0]),
    'src/huge.go': '// Generated.\n'.repeat(80_000),
    'src/deep.js': `const deep = ${'[\n'.repeat(5_000)}${']\n'.repeat(5_000)};\n`,
    'src/shout.h': `// ${'A_'.repeat(100_000)}\n// ${'A_B '.repeat(50_000)}\n`,
  });
  fs.symlinkSync('.', box.path('src/loop'));
  fs.symlinkSync('pong.js', box.path('ping.js'));
  fs.symlinkSync('ping.js', box.path('pong.js'));
  box.write('../outside.js', 'export function secret() {}\n');
  fs.symlinkSync('../outside.js', box.path('out.js'));

  expect(
    Object.fromEntries(box.json('code', 'index').notices.map(({ file, notice }) => [file, notice])),
  ).toEqual({
    'public/app.js': 'skipped: it is minified',
    'src/broken.py': expect.stringMatching(/^partly read: a syntax error.* line 4$/),
    'src/deep.js': 'partly read: it is nested too deeply',
    'src/huge.go': 'skipped: it is larger than 1 MB',
    'video/part.ts': 'skipped: it is binary, or cannot be read',
  });
  expect(found(box, 'sound')).toEqual(['src/broken.py']);
  expect(found(box, 'secret')).toEqual([]);
  expect(box.heed('code', 'callers', 'lateFee')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('4 resolved references'),
    stderr: 'heed: 5 files skipped or partly read; `heed code index` says which.\n',
  });
  for (const file of ['ping.js', 'out.js', 'video/part.ts'])
    expect(box.heed('code', 'show', file)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^heed: .*\n$/),
    });
});

test('source and configuration saved with a BOM, CRLF or UTF-16 give the same answers', () => {
  const clean = { ...TYPESCRIPT, ...PYTHON };
  const windows = (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`;
  const answers = (encode) => {
    const box = repositoryOf(
      Object.fromEntries(Object.entries(clean).map(([file, text]) => [file, encode(text)])),
    );
    return [box.json('code', 'callers', 'lateFee'), box.json('code', 'show', 'late_fee')];
  };
  const wanted = answers(String);

  expect(answers(windows)).toEqual(wanted);
  expect(answers((text) => Buffer.from(windows(text), 'utf16le'))).toEqual(wanted);
});

test('a damaged index, a killed build, a state folder that cannot be written and a race cost no answer', async () => {
  const box = repositoryOf(MANY);
  const ask = () => box.start(process.execPath, [box.bin, 'code', 'callers', 'f0']);
  for (const { stdout } of await Promise.all([ask(), ask(), ask()])) expect(stdout).toContain('src/m1.js');

  const base = box.path(stateFile(box, 'base'));
  fs.writeFileSync(base, fs.readFileSync(base, 'latin1').replaceAll('f0()', 'g0()'), 'latin1');
  expect(box.killedAt(2, 'code', 'callers', 'f0').status).toBe(null);
  expect(callersIn(box, 'f0')).toBe('src/m1.js:2');
  block(path.dirname(base));
  expect(callersIn(box, 'f0')).toBe('src/m1.js:2');
});

test('the server builds the index in the background, where heed is set up', async () => {
  const [box, stranger] = [
    repositoryOf({ ...MANY, '.heed/config.json': '{"format": 1}\n' }),
    repositoryOf(MANY),
  ];
  await connect(stranger);
  await connect(box);

  await box.until(() => stateFile(box, 'base') && !stateFile(box, 'lock'));
  expect(box.json('code', 'index')).toMatchObject({ files: 30, parsed: 0 });
  expect(stateFile(stranger, 'base')).toBe(undefined);
});

test('one file is outlined while another process holds the index', async () => {
  const box = repositoryOf(MANY);
  await indexed(box);
  box.write(stateFile(box, 'base').replace(/base$/, 'lock'), String(process.pid));
  box.write('src/m3.js', 'export function changed() {}\n');

  expect(namesIn(box.json('code', 'outline', 'src/m3.js').files[0].symbols)).toEqual(['changed']);
});

test('nothing that a hook loads holds the parser, or can load it', () => {
  const bundle = (name) => fs.readFileSync(path.join(PLUGIN, 'dist', `${name}.cjs`), 'utf8');
  const holdsParser = (name) =>
    /tree-sitter|wasm\.gz|code\.cjs|(?:run|loadBundle)\(\s*"code"/.test(bundle(name));

  expect(['code', 'cli'].filter(holdsParser)).toHaveLength(2);
  expect(
    ['session-start', 'prompt', 'pre-tool-use', 'post-tool-use', 'post-commit', 'heavy'].filter(holdsParser),
  ).toEqual([]);
});
