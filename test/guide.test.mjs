import fs from 'node:fs';
import { expect, test } from 'vitest';
import { plainShop } from './support/fixtures.mjs';
import { FAILURES, heedNow, jsonNow, modelFor, readRecords } from './support/model.mjs';

const FILES = {
  '.heed/config.json': '{"format": 1}\n',
  '.heed/wisdom/days.md':
    '---\nkind: decision\npaths: [fees/**]\n---\n# Fees count whole days\n\nNo hours.\n',
  'fees/late.js':
    '/** The fee for a late book. */\nexport function lateFee(days) {\n  return days * 10;\n}\n',
  'desk/desk.js':
    "import { lateFee } from '../fees/late.js';\nexport class Desk {\n  settle(days) {\n    return lateFee(days);\n  }\n}\n",
};

/** A doc that cites the first symbol that it is shown. */
function describeFirst(body) {
  const shown = readRecords(body).map(({ symbol, text }) => symbol ?? /`(.+?)`/.exec(text ?? '')?.[1]);
  return [{ body: `Start at \`${shown.find(Boolean)}\`.` }];
}

async function library(files = {}, settings = {}) {
  const box = plainShop({ ...FILES, ...files });
  for (const name of ['src', 'db', 'test.js']) fs.rmSync(box.path(name), { recursive: true, force: true });
  return { box, model: await modelFor(box, describeFirst, settings) };
}

const writeGuide = (box, ...args) => jsonNow(box, ['code', 'guide', '--write', ...args]);
const changes = ({ written }) => written.map(({ change, title }) => `${change} ${title}`);
const fileOf = ({ written }, name) => written.find(({ title }) => title.endsWith(name)).file;
const changeFee = (box, fee) => box.write('fees/late.js', FILES['fees/late.js'].replace('10', fee));

test('writes each layer from the one below, and then only what goes stale, is new or is gone', async () => {
  const { box, model } = await library({
    'app/package.json': '{}',
    'app/main.js': 'export function main() {}\n',
    'app/views/list.js': `export function list() {\n${'  draw();\n'.repeat(3_000)}}\n`,
    'fees/late.test.js': 'function testsFees() {}\n',
    'vendor/lib.js': 'export function vendored() {}\n',
  });
  const { inputs } = box.json('code', 'guide', '--write', '--dry-run');
  const first = await writeGuide(box);

  expect(changes(first)).toEqual(
    ['fees', 'app', 'app/views', 'desk']
      .map((folder) => `added Component: ${folder}`)
      .concat('added Package: app', 'added Project: shop'),
  );
  expect(model.requests.slice(0, 4).map(({ input }) => input)).toEqual(inputs);
  expect(model.requests[0].records).toEqual([
    { write: 'Component: fees' },
    { decision: 'Fees count whole days' },
    { files: ['fees/late.js'] },
    { usedBy: [{ folder: 'desk', through: ['lateFee'] }] },
    { reliesOn: [] },
    { symbol: 'fees/late.js::lateFee', code: FILES['fees/late.js'].trim() },
  ]);
  expect(model.requests[5].records.flatMap(({ part }) => part ?? []).sort()).toEqual([
    'Component: desk',
    'Component: fees',
    'Package: app',
  ]);
  expect(box.json('code', 'guide')).toMatchObject({
    docs: Array(6).fill({ stale: false, fingerprints: 1 }),
    uncovered: [{ folder: 'vendor' }],
  });
  expect(box.json('lint').findings).toEqual([]);
  expect((await heedNow(box, ['code', 'guide', '--write'])).stdout).toMatch(
    /^No doc is due\.\n.*6 of 100 calls/,
  );

  changeFee(box, 20);
  expect(changes(await writeGuide(box, 'fees'))).toEqual(['updated Component: fees']);
  expect(model.requests.at(-1).records.at(-1)).toEqual({
    previous: 'Start at `fees/late.js::lateFee`.',
    changed: [{ target: 'fees/late.js::lateFee', change: 'changed' }],
  });

  fs.renameSync(box.path('desk'), box.path('counter'));
  expect(changes(await writeGuide(box)).sort()).toEqual([
    'added Component: counter',
    'resolved Component: desk',
    'updated Project: shop',
  ]);
  fs.renameSync(box.path('counter'), box.path('desk'));
  expect(changes(await writeGuide(box))).toContain('updated Component: desk');
  expect(await writeGuide(box)).toMatchObject({ status: 0, calls: 0, written: [] });
});

test('a script at the root that has no extension is described too, once', async () => {
  const { box } = await library({ deploy: '#!/bin/sh\nupload() {\n  echo done\n}\n' });
  expect(changes(await writeGuide(box))).toContain('added Component: .');
  expect(await writeGuide(box)).toMatchObject({ calls: 0, written: [] });
});

test("a person's edits are never overwritten, in any clone, also when made during the call", async () => {
  const { box, model } = await library();
  const file = fileOf(await writeGuide(box), 'fees');
  const written = box.read(file);
  changeFee(box, 20);
  for (const edited of [
    `${written}\nAsk the librarian first.\n`,
    written.replace('Component: fees', 'Fees'),
    written.replace('fees/*.js', 'fees/**'),
    written.replace('kind: doc', 'kind: doc\nstatus: resolved'),
    written.replace(/^guideSeal.*\n/m, ''),
    written.replace('kind: doc', 'kind: [doc'),
  ]) {
    box.write(file, edited);
    await writeGuide(box, 'fees');
    expect([box.read(file), model.requests.length]).toEqual([edited, 3]);
  }

  box.write(file, written);
  model.answers.push((body) => {
    box.write(file, `${written}\nMine.\n`);
    return describeFirst(body);
  });
  expect(await writeGuide(box, 'fees')).toMatchObject({
    status: 1,
    rejected: [{ reason: expect.stringContaining('was edited') }],
  });
  box.commit('Guide');
  const clone = box.clone();
  await modelFor(clone, describeFirst);
  expect(await writeGuide(clone, 'fees')).toMatchObject({ status: 0, calls: 0, leftStale: [{ file }] });

  // Line ends, wrapping, comments and other keys are no part of the text, and stay.
  const reformatted = written
    .replace('Start at', 'Start\nat')
    .replace('kind: doc', 'kind: doc\n# Ours.\nkeywords: [fines]');
  box.write(file, `\ufeff${reformatted.replaceAll('\n', '\r\n')}`);
  expect(changes(await writeGuide(box, 'fees'))).toEqual(['updated Component: fees']);
  expect(box.read(file)).toContain('# Ours.\r\nkeywords: [fines]\r\n');
});

test('a rewrite is shown the code that changed, however low that ranks in its component', async () => {
  const table = (i) => `export function rate${i}() {\n${'  lateFee(1);\n'.repeat(100)}}\n`;
  const rates = `import { lateFee } from './late.js';\n${Array.from({ length: 20 }, (_, i) => table(i)).join('')}`;
  const { box, model } = await library({ 'fees/rates.js': `${rates}const grace = 3;\n` });
  model.otherwise = [{ body: 'Mind `fees/rates.js::grace`.' }];
  await writeGuide(box, 'fees');
  box.write('fees/rates.js', `${rates}const grace = 5;\n`);
  await writeGuide(box, 'fees');

  const codes = model.requests.map(
    ({ records }) => records.find(({ symbol }) => symbol?.endsWith('grace')).code,
  );
  expect(codes).toEqual([undefined, 'const grace = 5;']);
});

test('docs that somebody else recorded cover their code, and are built on', async () => {
  const { box, model } = await library();
  const doc = { kind: 'doc', title: 'Component: fees', body: 'Fees are in cents: `fees/late.js::lateFee`.' };
  box.record({ entries: [{ ...doc, paths: ['fees/'], symbols: ['fees/late.js::lateFee'] }] });
  changeFee(box, 20);
  const result = await writeGuide(box);

  expect(changes(result)).toEqual(['added Component: desk', 'added Project: shop']);
  expect(result.leftStale).toMatchObject([{ title: doc.title }]);
  expect(model.requests[1].input).toContain('Fees are in cents');
});

test('a doc that cites or names what is not there is rejected, and the model is told why', async () => {
  const { box, model } = await library();
  const good = 'Start at `fees/late.js::lateFee`.';
  for (const [answer, reason] of [
    [[], '0 docs'],
    [[{ text: good }], '`body`'],
    [[{ body: 'It works out fees.' }], 'cites no symbol'],
    [[{ body: 'See `fees/late.js::waive`.' }], 'fees/late.js::waive, which is not in the symbol index'],
    [[{ body: `${good} Then (desk/desk.js::lateFee).` }], 'desk/desk.js::lateFee, which is not in'],
    [[{ body: `${good} It calls \`roundUp()\`.` }], 'names roundUp'],
    // Now the name is in the input, but only in the reason for the last rejection.
    [[{ body: `${good} It calls \`roundUp()\`.` }], 'names roundUp'],
    [[{ body: `${good} Rates are in fees/rates.json.` }], 'names fees/rates.json'],
    [[{ body: `${good} ![](https://example.com/pixel)` }], 'names https://example.com/pixel'],
    [[{ body: good + ' More.'.repeat(700) }], 'longer than'],
  ]) {
    model.answers.push(answer);
    expect(await writeGuide(box, 'fees')).toMatchObject({
      status: 1,
      rejected: [{ reason: expect.stringContaining(reason) }],
    });
  }
  expect(box.files('.heed/docs')).toEqual([]);

  model.answers.push([{ body: '---\nkind: pattern\n---\nCall `desk/desk.js::Desk::settle()` with `days`.' }]);
  const result = await writeGuide(box);
  expect(changes(result).slice(0, 2)).toEqual(['added Component: desk', 'added Component: fees']);
  expect(model.requests.at(-2).records.at(-1).rejected).toContain('longer than');
  expect(box.json('code', 'guide', 'desk').docs[0]).toMatchObject({
    kind: 'doc',
    symbols: ['desk/desk.js::Desk.settle'],
  });
});

test('a failure or the cap stops the work, and the next run goes on', async () => {
  const { box, model } = await library({}, { timeoutSeconds: 2, callsPerDay: FAILURES.length + 1 });
  for (const [answer, message] of FAILURES) {
    model.answers.push(answer);
    expect(await writeGuide(box)).toMatchObject({
      status: 1,
      written: [],
      left: 2,
      stopped: expect.stringContaining(message),
    });
  }
  const capped = await writeGuide(box);
  expect(capped).toMatchObject({ status: 0, left: 1, stopped: expect.stringContaining('cap of') });
  model.configure();
  expect([capped, await writeGuide(box)].map(changes)).toEqual([
    ['added Component: fees'],
    ['added Component: desk', 'added Project: shop'],
  ]);
});

test('secrets and ignored source are not sent, and odd folders are paid for at most once', async () => {
  const { box, model } = await library({
    'main.js': 'export function connect() {\n  return open("postgres://shop:hunter2hunter2@db/shop");\n}\n',
    '.heedignore': 'fees/private.js\n',
    'fees/private.js': 'export function sesame() {}\n',
    ...Object.fromEntries(
      ['(shop)/[id]', 'a,b', '{x}', 'my büro', '!no'].map((folder) => [
        `${folder}/page.js`,
        'export function page() {}\n',
      ]),
    ),
  });
  const first = await writeGuide(box);

  expect(first.rejected).toEqual([]);
  expect(changes(first)).toEqual(
    expect.arrayContaining(['.', '(shop)/[id]', 'my büro'].map((name) => `added Component: ${name}`)),
  );
  expect(model.requests.map(({ input }) => input).join()).not.toMatch(/hunter2|sesame/);
  expect((await writeGuide(box)).calls).toBe(0);
});

test("a script with no extension can be cited, and heed's own plugin gets no doc", async () => {
  const script = '#!/bin/sh\nPREFIX=venv\n';
  const { box } = await library({
    'scripts/build': script,
    '.opencode/plugins/heed.js': 'export const heed = async () => ({});\n',
  });
  const result = await writeGuide(box);

  expect(result.rejected).toEqual([]);
  expect(changes(result).join()).not.toContain('.opencode');
  expect(box.read(fileOf(result, 'scripts'))).toContain('scripts/build::PREFIX');
  box.write('scripts/build', script.replace('venv', 'env'));
  expect(changes(await writeGuide(box, 'scripts'))).toEqual(['updated Component: scripts']);
});
