import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { committed, quietShop, SEEDED, sessionIn, write } from './support/fixtures.mjs';
import { importer, TOKEN } from './support/imports.mjs';

const contents = (box) =>
  box
    .files('.heed')
    .filter((file) => !['.heed/config.json', '.heed/.gitattributes'].includes(file))
    .map((file) => [file, fs.readFileSync(box.path(file)).toString('base64')]);

const line = (file, text, more) => `${JSON.stringify({ heed: 1, file, text, ...more })}\n`;

test('a store that was really used comes back whole, and a second export or import changes nothing', () => {
  const from = quietShop({
    '.heed/patterns/team/odd.mdc': `---\r\n# why\r\nglobs: *.ts\r\nowner: {team: ops}\r\n---\r\nMail ops@corp-mail.com.\r\n`,
    '.heed/patterns/.loreignore': 'drafts/\n',
    '.heed/docs/flow.png': Buffer.from([0x89, 0x50, 0, 0xff]),
    'guide.html': '<h1>Guide</h1><p>Read me.',
  });
  committed(sessionIn(from), 'Add tax', write('src/tax.js', 'exports.tax = 19;\n'));
  from.record({
    entries: [
      {
        kind: 'gotcha',
        title: 'Tax is a whole percentage',
        body: 'Divide by 100 before multiplying, or totals explode.',
        paths: ['src/tax.js'],
      },
    ],
  });
  from.heed('import', 'guide.html');
  const output = from.path('../heed.jsonl');
  expect(from.json('export', 'jsonl', '-o', output)).toMatchObject({ changed: true, files: 7, leftOut: [] });
  expect(from.read(output)).toMatch(/"kind":"summary"[\s\S]*verified:/);
  const { mtimeMs } = fs.statSync(output);
  expect(from.json('export', 'jsonl', '-o', output).changed).toBe(false);
  expect(fs.statSync(output).mtimeMs).toBe(mtimeMs);

  const to = importer({}, { 'src/tax.js': 'exports.tax = 19;\n' });
  expect(to.import(output).results.flatMap(({ message }) => message ?? [])).toEqual([
    'patterns/team/odd.mdc is copied as it was, with what heed would redact: e-mail.',
  ]);
  expect(contents(to)).toEqual(contents(from));
  expect(to.json('list')).toEqual(from.json('list'));
  const after = to.store();
  const again = to.run(process.execPath, [to.bin, 'import', '-'], {
    input: from.heed('export', 'jsonl').stdout,
  });
  expect(again).toMatchObject({ status: 0, stdout: '7 unchanged.\n' });
  expect(to.store()).toEqual(after);
});

test('any files, in any layout and encoding, survive the round trip byte for byte', () => {
  const text = fc.string({
    unit: fc.oneof(
      fc.constantFrom('\n', '\r\n', '---\n', '\u2028', '\x85', '"', '\\'),
      fc.string({ unit: 'binary', maxLength: 3 }),
    ),
  });
  const entry = fc
    .tuple(
      fc.constantFrom('k7f3a9c1e2mq', 'other'),
      fc.dictionary(fc.stringMatching(/^[a-z]{1,8}$/), fc.jsonValue({ maxDepth: 2 })),
      text,
    )
    .map(
      ([id, keys, body]) =>
        `---\nid: ${id}\n${Object.entries(keys)
          .map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`)
          .join('')}---\n${body}`,
    );
  const content = fc.oneof(
    entry,
    text,
    entry.map((one) => `\ufeff${one}`),
    entry.map((one) => Buffer.from(`\ufeff${one}`, 'utf16le')),
    fc.uint8Array(),
  );
  const name = fc.stringMatching(/^[a-z語#&][a-z .語'$-]{0,6}[a-z]$/);
  const file = fc.tuple(
    fc.constantFrom('patterns', 'wisdom', 'commits', 'docs'),
    fc.array(name, { maxLength: 3 }),
    fc.constantFrom('md', 'mdc', 'MD'),
    content,
  );
  const [from, to] = [importer(), importer()];
  for (const [i, [folder, names, extension, bytes]] of fc.sample(file, SEEDED).entries())
    from.write(`.heed/${[folder, ...names].join('/')}/${i}.${extension}`, bytes);

  const { stdout } = from.heed('export', 'jsonl');
  expect(stdout.split(/[\n\r\x85\u2028]/)).toHaveLength(SEEDED.numRuns + 1);
  // As Windows PowerShell's `>` saves it.
  to.write('../in.jsonl', Buffer.from(`\ufeff${stdout.replaceAll('\n', '\r\n')}`, 'utf16le'));
  expect(new Set(to.import('../in.jsonl').statuses)).toEqual(new Set(['added']));
  expect(contents(to)).toEqual(contents(from));
  expect(to.heed('export', 'jsonl').stdout).toBe(stdout);
  expect(new Set(to.import('../in.jsonl').statuses)).toEqual(new Set(['unchanged']));
});

test('--check fails when the file is missing or out of date, and no other file is overwritten', () => {
  const box = importer({}, { '.heed/patterns/a.md': 'One.', '.heed/docs/run.sh': 'true' });
  const check = () => box.heed('export', 'jsonl', '--output', 'heed.jsonl', '--check');
  expect([check().status, box.exists('heed.jsonl')]).toEqual([1, false]);
  expect(box.heed('export', 'jsonl', '--output', 'heed.jsonl').stderr).toContain(
    '.heed/docs/run.sh is left out',
  );
  expect(check().status).toBe(0);
  box.write('.heed/patterns/a.md', 'Two.');
  expect(check()).toMatchObject({ status: 1, stdout: expect.stringContaining('out of date') });
  expect(box.heed('export', 'jsonl', '--check').status).toBe(2);
  expect(box.heed('export', 'jsonl', '-o', 'README.md').status).toBe(1);
  expect(box.read('README.md')).toBe('A shop.\n');
});

test('a line cannot write outside the store or to its settings, and a bad line costs no other', () => {
  const box = importer();
  fs.mkdirSync(box.path('.heed/docs'));
  fs.symlinkSync(box.path('src'), box.path('.heed/docs/out'));
  fs.symlinkSync('../config.json', box.path('.heed/docs/settings.md'));
  const names = [
    'config.json',
    '../CLAUDE.md',
    'docs/../config.json',
    'docs/../../CLAUDE.md',
    'docs\\..\\..\\a.md',
    'docs/..\\..\\a.md',
    box.path('a.md'),
    '.git/hooks/a.md',
    'docs/.git/a.md',
    'docs/.gitattributes',
    'docs/a.test.js',
    'docs/a\0.md',
    'docs//a.md',
    'docs/out/a.md',
    'docs/settings.md',
  ];
  const bad = [
    ...names.map((name) => line(name, '{"sources": ["/"]}')),
    '{"heed":1,"fi\n',
    '[]\n',
    line('docs/new.md', 'x', { heed: 2 }),
    line('docs/big.md', 'x'.repeat(2 ** 20 + 1)),
  ];
  box.write('../in.jsonl', bad.join('') + line('docs/good.md', `Use ${TOKEN}.`));
  box.commit('Add links');

  const { statuses, stderr, status } = box.import('../in.jsonl', '--force');
  expect([status, statuses]).toEqual([1, [...bad.map(() => 'failed'), 'added']]);
  expect(stderr).toMatch(/in\.jsonl:1: "config\.json" is refused[\s\S]*Update heed/);
  expect(box.git('status', '--porcelain', '--ignored', '-uall')).toBe('?? .heed/docs/good.md');
  expect(box.read('.heed/docs/good.md')).toMatch(/^Use \[redacted/);
});

test('a later export updates what it brought, wherever that has moved, but not what was written here', () => {
  const box = importer(
    {},
    { '.heed/patterns/own.md': 'Ours.', '.heed/wisdom/moved.md': '---\nid: abc\n---\nSame.' },
  );
  const version = (text) => {
    const lines = ['a', 'b', 'own'].map((name) => line(`patterns/${name}.md`, text));
    box.write('../in.jsonl', lines.join('') + line('wisdom/first.md', '---\nid: abc\n---\nSame.'));
    return '../in.jsonl';
  };
  expect(box.import(version('One.')).statuses).toEqual(['added', 'added', 'kept', 'unchanged']);
  box.write('.heed/patterns/b.md', 'Edited.');
  expect(box.import(version('One.')).statuses).toEqual(['unchanged', 'unchanged', 'kept', 'unchanged']);
  expect(box.import(version('Two.')).statuses).toEqual(['updated', 'kept', 'kept', 'unchanged']);
  expect(box.read('.heed/patterns/b.md')).toBe('Edited.');
  expect(box.import(version('Two.'), '--force').statuses).toEqual([
    'unchanged',
    'updated',
    'updated',
    'unchanged',
  ]);
});
