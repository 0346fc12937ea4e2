import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, test } from 'vitest';
import { namesIn, repositoryOf } from './support/code/ask.mjs';
import { RUST, TYPESCRIPT } from './support/code/scripts.mjs';
import { edit, sessionIn } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';

const LATE = 'src/fees/late.ts';
const STORE = { '.heed/config.json': '{"format": 1}\n' };
const desk = (files) => repositoryOf({ ...TYPESCRIPT, ...STORE, ...files });
const text = (box, ...args) => box.must(process.execPath, [box.bin, 'code', ...args]);
const titles = ({ entries }) => entries.map(({ title }) => title);

function change(box, file, before, after) {
  expect(box.read(file)).toContain(before);
  box.write(file, box.read(file).replace(before, after));
}

test('find goes by name, part of a name, or words; a file without symbols counts as a whole', () => {
  const box = desk({ 'db/overdue-readers.sql': 'select 1;\n' });
  const first = (...words) => box.json('code', 'find', ...words).symbols[0];

  expect(first('Book::lend')).toMatchObject({ name: 'Book.lend', file: 'src/shelf.ts', startLine: 8 });
  expect(first('memorysh').name).toBe('MemoryShelf');
  expect(first('keeping', 'books').name).toBe('lateFee');
  expect(first('overdue')).toMatchObject({ kind: 'file', file: 'db/overdue-readers.sql' });
  expect(text(box, 'find', 'zeppelin')).toMatch(/^No symbol matches/);
  expect(text(box, 'find', 'take', '--limit', '1')).toMatch(/and 1 more/);
});

test('outline takes a file, a class or a folder, and show a symbol, a line or a whole file', () => {
  const box = desk({ 'notes.txt': 'one\ntwo\n' });

  expect(text(box, 'outline', 'src/desk.ts')).toBe(
    'src/desk.ts (25 lines)\n6-20 class Desk\n 7 constructor()\n 7 shelf\n 9-13 borrow()\n 15-19 settle()\n22-25 estimate()',
  );
  expect(text(box, 'outline', 'Desk', '--signatures')).toMatch(/ 15-19 settle\(days: number\[\]\)$/);
  expect(text(box, 'outline', 'src/fees')).toContain(`${LATE} (18 lines): lateFee, waive, format`);
  expect(text(box, 'outline', 'notes.txt')).toMatch(/2 lines.*counts as a whole/);
  expect(text(box, 'show', 'src/shelf.ts::Book.lend')).toBe('src/shelf.ts:8-8\n  lend(): void {}');
  expect(namesIn(box.json('code', 'show', 'src/desk.ts:17').symbols)).toEqual(['Desk.settle']);
  expect(text(box, 'show', 'notes.txt')).toBe('notes.txt:1-2\none\ntwo');
  expect(box.must(box.bin, ['code', 'show', 'late.ts::DAILY'], { cwd: box.path('src/fees') })).toContain(
    '0.25',
  );
});

test('callers and callees keep resolved references apart from shared names', () => {
  const box = desk();

  expect(text(box, 'callers', 'Book.lend')).toMatch(
    /1 resolved reference, 1 by name only\n\nResolved.*\nsrc\/desk.ts\n {2}11 Desk.borrow: book\?.lend\(\);\n\nOnly the name.*\nsrc\/desk.ts\n {2}23 estimate/,
  );
  expect(text(box, 'callers', 'MemoryShelf.take')).toContain('(through Shelf.take)');
  expect(text(box, 'callers', `${LATE}::format`)).toMatch(/^Nothing in the indexed code refers/);
  const callees = (symbol) =>
    box.json('code', 'callees', symbol).callees.map(({ name, how }) => `${name} ${how}`);
  expect(callees('lateFee')).toEqual(['cents import', 'DAILY file']);
  expect(callees('estimate')).toEqual(['Book.lend name']);
});

describe('impact', () => {
  const HITS = { [LATE]: { 9: 3, 12: 1 }, 'src/desk.ts': { 15: 1, 16: 0, 17: 0, 18: 0 } };
  const lcov = Object.entries(HITS)
    .map(([file, hits]) => {
      const lines = Object.entries(hits).map(([line, n]) => `DA:${line},${n}\n`);
      return `SF:/ci/build/${file}\n${lines.join('')}end_of_record\n`;
    })
    .join('');
  const classes = Object.entries(HITS).map(([file, hits]) => {
    const lines = Object.entries(hits).map(([line, n]) => `<line hits="${n}" number="${line}"/>`);
    return `<class name="x" filename="${file.slice('src/'.length)}"><lines>${lines.join('')}</lines></class>`;
  });
  const cobertura = `<?xml version="1.0"?><coverage><sources><source>src</source></sources>${classes.join('')}</coverage>`;

  test('follows uses to any depth', () => {
    const box = desk();
    const reached = (...args) =>
      box.json('code', 'impact', ...args).dependants.map(({ name, depth }) => `${depth} ${name}`);

    expect(reached('cents')).toEqual(['1 lateFee', '2 Desk.settle', '2 waive', '3 Line', '4 Receipt']);
    expect(reached('cents', '--depth', '1')).toEqual(['1 lateFee']);
    expect(text(box, 'impact', LATE)).toMatch(
      /No lcov or Cobertura.*src\/fees\/index.ts\n {2}top level: direct/s,
    );
  });

  test.for([
    ['coverage/lcov.info', lcov],
    ['coverage.xml', cobertura],
    ['lcov.info', Buffer.from(`\ufeff${lcov.replaceAll('\n', '\r\n').replaceAll('/', '\\')}`, 'utf16le')],
  ])('says what %s shows as untested', ([file, report]) => {
    const box = desk({ '.gitignore': 'coverage\n' });
    box.write(file, report);
    const answer = text(box, 'impact', 'lateFee');

    expect(answer).toMatch(/itself tested\n1 untested/);
    expect(answer).toContain('Desk.settle: direct; UNTESTED\n');
    expect(answer).toContain('waive: direct; tested\n');
  });

  test.for([
    [
      'lcov.info',
      'SF:a.js\nFN:2,idle\nFN:3,3,run\nFN:3,(anonymous_2)\nFNDA:0,idle\nFNDA:1,run\nFNDA:0,(anonymous_2)\nDA:2,1\nDA:3,1\n',
    ],
    [
      'lcov.info',
      'SF:a.js\r\nFNL:0,2,2\r\nFNA:0,0,(anonymous_0)\r\nFNL:1,3\r\nFNA:1,1,run\r\nDA:2,1\r\nDA:3,1\r\n',
    ],
    [
      'coverage.xml',
      '<coverage><class filename="a.js"><method name="(anonymous_0)" hits="0"><line number="2" hits="0"/></method><line number="2" hits="1"/><line number="3" hits="1"/></class></coverage>',
    ],
  ])('a function on one line is untested if %s says that it was never called', ([file, report]) => {
    const box = desk({
      'a.js': 'function toll() {}\nconst idle = () => toll();\nconst run = () => [].map(() => toll());\n',
    });
    box.write(file, report);

    expect(text(box, 'impact', 'toll')).toMatch(/idle: direct; UNTESTED\n.*run: direct; tested/);
  });

  test('notices a report that is older than the code, and refuses one that is none', () => {
    const box = desk({ 'out/run.info': lcov });
    fs.utimesSync(box.path('out/run.info'), 1, 1);
    const using = (file) => box.heed('code', 'impact', 'lateFee', '--coverage', file);

    expect(using('out/run.info').stdout).toContain('UNTESTED (changed since the report)');
    expect(using('README.md')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/README.md holds no line counts/),
    });
  });
});

test('unused spares what a template names, and keeps to a folder', () => {
  const box = desk({ 'page.html': '<button onclick="estimate()">\n' });

  expect(namesIn(box.json('code', 'unused').symbols)).not.toContain('estimate');
  expect(text(box, 'unused', 'src/fees')).toMatch(
    /Private:\n.*\n {2}14-16 function forgotten\n\nExported.*\n.*\n {2}18 function format$/,
  );
});

test('map puts what most code leans on first, and keeps its budget with the entries', () => {
  const user = (n) => [
    `src/use${n}.ts`,
    `import { log } from './log';\nexport function use${n}() { log(); }\n`,
  ];
  const box = desk({
    ...Object.fromEntries([1, 2, 3, 4, 5, 6].map(user)),
    'src/log.ts': 'export function log() {}\n',
  });
  box.pattern('log', { paths: ['src/log.ts'] }, '# Log no addresses\n\nMask them.');
  const small = text(box, 'map', '--budget', '60');

  expect(small.split('\n').slice(1, 3)).toEqual(['src/log.ts', '  1 function log()']);
  expect(small).toContain('Log no addresses');
  expect(Buffer.byteLength(small)).toBeLessThanOrEqual(240);
  expect(text(box, 'map').length).toBeGreaterThan(small.length * 2);
  expect(box.heed('code', 'map', '--budget', '5').status).toBe(2);
});

test('each answer carries the entries scoped to it, and marks a stale one', () => {
  const box = desk();
  const gotcha = { kind: 'gotcha', title: 'The cap is in dollars', body: 'Convert to cents after capping.' };
  box.record({ entries: [{ ...gotcha, symbols: [`${LATE}::waive`] }] });
  box.pattern('desk', { paths: ['src/desk.ts'] }, '# Desks never touch storage\n\nAsk a shelf.');
  const carried = (...args) => titles(box.json('code', ...args));

  for (const args of [
    ['show', 'waive'],
    ['find', 'waive'],
    ['outline', LATE],
    ['callees', 'Line'],
  ])
    expect(carried(...args), args[0]).toEqual([gotcha.title]);
  expect(carried('show', 'forgotten')).toEqual([]);
  expect(carried('unused')).toEqual(['Desks never touch storage']);
  for (const action of ['callers', 'impact'])
    expect(carried(action, 'lateFee')).toEqual(['Desks never touch storage', gotcha.title]);
  change(box, LATE, '=== 0', '< 5');
  expect(text(box, 'show', 'waive')).toMatch(/Entries that apply:\n.*stale.*The cap is in dollars/i);
});

test('a target that is wrong or ambiguous says what would do', () => {
  const box = desk();
  const failure = (...args) => {
    const { status, stderr } = box.heed('code', ...args);
    return `${status} ${stderr}`;
  };

  expect(failure('show', 'take')).toMatch(/^1 .*several symbols.*::Shelf.take\n.*::MemoryShelf.take/s);
  expect(failure('callers', 'lateFe')).toMatch(/^1 .*Did you mean:\n {2}src\/fees\/late.ts::lateFee/);
  expect(failure('show', 'src/dsk.ts::Desk')).toMatch(
    /^1 .*no file src\/dsk.ts. Did you mean:\n {2}src\/desk.ts/,
  );
  expect(failure('show', '../home/.gitconfig')).toMatch(/^1 .*outside the repository/);
  expect(failure('show', 'src')).toMatch(/^1 .*is a folder/);
  expect(failure('find', 'x'.repeat(3_000))).toMatch(/^2 .*longer than 2000/);
});

test('the tool answers as the command does, with no permission prompt', async () => {
  const box = desk({ 'src/broken.py': 'def half(:\n' });
  const { call } = await connect(box);
  const code = (action, target, more) => call('code', { action, target, ...more });

  for (const [action, target] of Object.entries({
    find: 'late fee',
    outline: LATE,
    show: 'waive',
    callers: 'lateFee',
    callees: 'Desk.settle',
    impact: 'cents',
    unused: 'src',
    map: 'src',
  })) {
    const { text: answer, isError } = await code(action, target);
    expect([isError, answer.replace(/\n\n1 file skipped or partly read.*/, '')]).toEqual([
      false,
      text(box, action, target),
    ]);
  }
  expect((await code('outline', 'src/broken.py')).text).toContain('a syntax error');
  expect((await code('callers', 'lateFee', { limit: 1 })).text).toContain('and 3 more');
  expect((await code('find', '--help')).text).toMatch(/^No symbol matches/);
  expect(await code('show')).toMatchObject({
    isError: true,
    text: expect.stringContaining('needs a target'),
  });
  expect(await code('show', 'nothing')).toMatchObject({
    isError: true,
    text: expect.stringMatching(/^No symbol is called/),
  });
  expect((await code('impact', 'cents', { coverage: '../home/.gitconfig' })).text).toContain(
    'outside the repository',
  );
  expect(await code('show', 'package.json')).toMatchObject({
    isError: true,
    text: expect.stringContaining('Read the file itself'),
  });
  const asked = sessionIn(box).hook('PreToolUse', {
    tool_name: 'mcp__plugin_heed_heed__code',
    tool_input: {},
  });
  expect(JSON.stringify(asked)).toContain('"permissionDecision":"allow"');
});

test('a guide is written through the tools, and a later run finds only what went stale', async () => {
  const box = desk();
  const { call } = await connect(box);
  const guide = async (target) => (await call('code', { action: 'guide', target })).text;
  const write = async (entry) => {
    const { text: answer } = await call('record', { entries: [{ kind: 'doc', tags: ['guide'], ...entry }] });
    const [, id, file] = /\n {2}(\w{12}) {2}(\.heed\/docs\/.*)/.exec(answer);
    return { id, file };
  };
  expect(await guide()).toMatch(/no guide yet.*src\/fees\/: index.ts, late.ts/s);

  const fees = await write({
    title: 'Component: src/fees',
    body: 'Works out fines. `waive` lets a reader off when nothing has accrued.',
    paths: ['src/fees/'],
    symbols: [`${LATE}::waive`],
  });
  const shelf = await write({
    title: 'Component: shelves',
    body: 'A `Shelf` hands out books by ISBN; the only one so far lives in memory.',
    paths: ['src/shelf.ts'],
  });
  const project = await write({
    title: 'Project: desk',
    body: 'A lending desk. Borrowing starts at `Desk.borrow`, which asks a shelf.',
    symbols: ['src/desk.ts::Desk.borrow'],
    related: [fees.id, shelf.id],
  });
  box.commit('Add the guide');
  expect(await guide()).toMatch(
    /^3 docs, 0 stale\n(?:\w+ {2}fresh .*\n){3}\nSource that no doc covers:\n {2}packages\/money\/src\/: index.ts\n {2}src\/ui\/: Receipt.tsx$/,
  );
  expect((await call('search', { query: 'how are fines worked out' })).text).toContain(fees.file);
  expect(sessionIn(box).batch(edit(LATE, 'const DAILY', 'const  DAILY')).text).toBe('');

  change(box, 'src/desk.ts', 'days[0]', 'days.at(-1)');
  change(box, LATE, '=== 0', '< 100');
  expect(await guide()).toMatch(/^3 docs, 1 stale/);
  expect(await guide('src/fees')).toBe(
    `1 doc, 1 stale\n${fees.id}  STALE  Component: src/fees\n  ${LATE}::waive: changed`,
  );
  await call('revise', { id: fees.id, body: 'Works out fines. `waive` lets a reader off below a dollar.' });
  expect(await guide()).toMatch(/^3 docs, 0 stale/);
  expect(box.git('diff', '--name-only', '.heed')).toBe(fees.file);

  change(box, 'src/desk.ts', 'borrow(', 'lendOut(');
  fs.rmSync(box.path('src/shelf.ts'));
  expect(await guide()).toMatch(/^3 docs, 2 stale.*src\/shelf.ts: gone/s);
  await call('revise', { id: project.id, symbols: ['src/desk.ts::Desk.lendOut'], related: [fees.id] });
  await call('revise', { id: shelf.id, status: 'resolved' });
  expect(await guide()).toMatch(/^2 docs, 0 stale/);
});

test('a doc with more fingerprints than fit is refused', () => {
  const files = Array.from({ length: 21 }, (_, n) => [`src/part${n}.ts`, `export const part = ${n};\n`]);
  const box = desk(Object.fromEntries(files));
  const doc = {
    kind: 'doc',
    title: 'Component: parts',
    body: 'Numbered constants.',
    paths: files.map(([file]) => file),
  };

  expect(box.record({ entries: [doc] }).rejected[0].reason).toMatch(/names 21. Split it/);
});

test('why takes a symbol, and gives a line the entries of the symbol around it', () => {
  const two =
    'impl Desk {\n    fn new() -> Self {\n        Desk\n    }\n}\n\nimpl Shelf {\n    fn new() -> Self {\n        Shelf\n    }\n}\n';
  const box = desk({
    ...RUST,
    'src/two.rs': two,
    'db/schema.sql': 'create table loans (\n  days int\n);\n\ncreate table books (isbn text);\n',
  });
  const scoped = { fee: `${LATE}::lateFee`, shelf: 'src/two.rs::Shelf::new', table: 'db/schema.sql::loans' };
  for (const [name, symbol] of Object.entries(scoped))
    box.pattern(name, { symbols: [symbol] }, `# ${name}\n\nMind it.`);
  box.commit('Add patterns');
  change(box, LATE, 'cap = 10', 'cap = 12');
  box.commit('Raise the cap');
  const why = (target) => titles(box.json('why', target));

  expect(box.json('why', scoped.fee).commits.map(({ subject }) => subject)).toEqual([
    'Raise the cap',
    'Start',
  ]);
  expect([why(scoped.fee), why(`${LATE}:9`), why(`${LATE}:12`), why(`${LATE}::waive`)]).toEqual([
    ['fee'],
    ['fee'],
    [],
    [],
  ]);
  expect([why('src/two.rs:3'), why('src/two.rs:9')]).toEqual([[], ['shelf']]);
  expect([why('db/schema.sql:2'), why('db/schema.sql:5')]).toEqual([['table'], []]);
});

test('a file at the root that is ignored or missing is not taken for a symbol', () => {
  const box = desk({ '.gitignore': 'ign.*\n' });
  for (const file of ['ign.py', 'ign.txt']) {
    box.write(file, 'def f(): pass\n');
    expect(box.heed('code', 'outline', file).stderr).toContain(`${file} is not indexed`);
  }
  expect(box.heed('code', 'outline', 'gone.py').stderr).toContain('There is no file gone.py');
  expect(text(box, 'outline', 'fees\\late.ts')).toContain(LATE);
});

test.for([
  'find lateFee',
  `outline ${LATE}`,
  'show lateFee',
  'callers lateFee',
  'impact lateFee',
  'unused',
  'map --budget 120',
])('colour changes nothing else in `code %s`', (command) => {
  const box = desk();
  const output = (env) => box.run(process.execPath, [box.bin, 'code', ...command.split(' ')], { env }).stdout;
  const coloured = output({ FORCE_COLOR: '1', NO_COLOR: '' });

  expect(coloured).toContain('\x1b[1m');
  expect(stripVTControlCharacters(coloured)).toBe(output({ NO_COLOR: '1' }));
});
