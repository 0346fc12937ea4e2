import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Table } from '../src/core/index/table';
import { writeTable } from '../src/core/index/table-writer';
import { occurrences, quietShop, SEEDED, sessionIn, write } from './support/fixtures.mjs';

test('the table gives back what was written, and nothing else', () => {
  const value = fc.oneof(fc.uint32Array(), fc.array(fc.string({ unit: 'grapheme' })));
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.string({ unit: 'grapheme' }), value)), (pairs) => {
      const records = new Map(pairs);
      const table = Table.from(writeTable(records));
      for (const [key, stored] of records) {
        expect(stored instanceof Uint32Array ? table.numbers(key) : table.json(key)).toEqual(stored);
        if (!records.has(`${key}?`)) expect(table.json(`${key}?`)).toBeUndefined();
      }
    }),
    SEEDED,
  );
});

test('a hit says where its section is, and read gives those lines', () => {
  const box = quietShop({
    '.heed/docs/ops.md':
      '---\ntags: [ops]\n---\n# Ops\n\n## Backups\n\nRestore weekly.\n\n## Alerts\n\nPage on symptoms.\n',
  });
  const { hits } = box.json('search', 'restoring', 'a backup', '--limit', '1');

  expect(hits).toMatchObject([
    {
      id: 'store:.heed/docs/ops.md',
      kind: 'doc',
      title: 'Ops',
      heading: 'Backups',
      source: 'store',
      file: '.heed/docs/ops.md',
      startLine: 6,
      endLine: 8,
      score: expect.any(Number),
      tokens: 6,
    },
  ]);
  expect(box.json('read', '.heed/docs/ops.md:6-8').text).toBe('## Backups\n\nRestore weekly.');
  expect(box.json('read', '.heed/docs/ops.md:11').text).toBe('## Alerts\n\nPage on symptoms.');
});

test('words that trip other engines are found, and no query is a syntax error', () => {
  const notes = {
    'c++': 'Build C++ with clang.',
    'c#': 'C# uses records.',
    go: 'Go needs gofmt.',
    'foo-bar': 'Pin foo-bar.',
    'just ci': 'Run `just ci`.',
    個人情報: 'ログに個人情報を出力しない。',
    cafe: 'The Café theme.',
    oauth: 'We use OAuth2.',
    'wait timeout': 'No waitForTimeout.',
  };
  const box = quietShop(
    Object.fromEntries(Object.values(notes).map((text, i) => [`.heed/docs/note${i}.md`, text])),
  );

  for (const [query, text] of Object.entries(notes))
    expect(box.json('search', query).hits[0]?.excerpt, query).toBe(text);
  for (const query of ['"', 'AND (', '*', '\\', '$(touch x)'])
    expect(box.heed('search', query)).toMatchObject({ status: 0, stderr: '' });
});

const note = (keys, text) => `---\n${keys}\n---\n${text}\n`;
const NOTES = {
  '.heed/wisdom/a.md': note(
    'kind: gotcha\ntags: [ops/redis]\npaths: [src/cache/**]\ncreated: 2020-01-31',
    'The cache key needs the tenant.',
  ),
  '.heed/wisdom/b.md': note(
    `kind: decision\npaths: [db/users.js]\ncreated: ${new Date().toISOString().slice(0, 10)}`,
    'No key in the cache may be **shared**\nbetween users.',
  ),
  '.cursor/rules/c.mdc': note('tags: [ops]', 'Warm the cache, to be or not to be.'),
};

test.for([
  [['cache', '--kind', 'gotcha'], 'a'],
  [['cache', '--tag', 'ops'], 'ac'],
  [['cache', '--path', 'src/cache/lru.js'], 'a'],
  [['cache', '--path', 'db'], 'b'],
  [['cache', '--path', '.cursor'], 'c'],
  [['cache', '--source', 'cursor'], 'c'],
  [['cache', '--since', '30d'], 'b'],
  [['cache', '--since', '2020', '--until', '2020-01'], 'a'],
  [['"cache key"'], 'a'],
  [['cache “Shared between”'], 'b'],
  [['"to be or not"'], 'c'],
  [['"cache ke"'], ''],
])('search %j finds %s', ([args, expected]) => {
  const { hits } = quietShop(NOTES).json('search', ...args);
  expect(
    hits
      .map(({ title }) => title)
      .sort()
      .join(''),
  ).toBe(expected);
});

test('a date that cannot be read gets an error that says what would work', () => {
  for (const date of ['01/02/2026', '2026-02-30']) {
    expect(quietShop().heed('search', 'x', '--since', date)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('2026-03-01'),
    });
  }
});

test('matches are highlighted: by offset, in bold on a terminal, and by name in a pipe', () => {
  const box = quietShop(NOTES);
  const [{ excerpt, highlights }] = box.json('search', 'tenants keys').hits;
  expect(highlights.map((range) => excerpt.slice(...range))).toEqual(['key', 'tenant']);

  const search = (env) => box.run(process.execPath, [box.bin, 'search', 'tenants'], { env }).stdout;
  expect(search({ FORCE_COLOR: '1' })).toContain('the \x1b[1mtenant\x1b[22m.');
  expect(search({ FORCE_COLOR: '1', NO_COLOR: '1' })).toContain(
    'matches: tenant)\n  The cache key needs the tenant.',
  );
});

test('near-duplicates are found and sent once, but short opposites both stay; a rebuild keeps the order', () => {
  const long =
    'Retry a failed webhook delivery with exponential backoff and jitter, starting at one second. Give up after five attempts, write the payload to the dead letter queue, and alert the owning team through the usual channel within one hour';
  const box = quietShop({
    '.heed/patterns/one.md': `# Webhooks\n\n${long}.\n`,
    '.heed/patterns/two.md': `# Webhooks\n\n${long} please, today.\n`,
    '.heed/patterns/tabs.md': 'Indent makefiles with tabs.\n',
    '.heed/patterns/spaces.md': 'Never indent makefiles with tabs.\n',
  });
  const { hits } = box.json('search', 'webhook makefile');
  expect(hits.map(({ title }) => title).sort()).toEqual(['Webhooks', 'spaces', 'tabs']);
  const { text } = sessionIn(box).before(
    write('src/webhooks.js', 'retryWebhook(delivery, backoff, attempts)'),
  );
  expect(occurrences(text, 'exponential backoff')).toBe(1);

  box.heed('index', '--rebuild');
  expect(box.json('search', 'webhook makefile').hits).toEqual(hits);
});

test('an index that was updated file by file equals one built at once', () => {
  const box = quietShop(NOTES);
  box.write('.heed/wisdom/a.md', 'The cache is gone.\n');
  fs.rmSync(box.path('.cursor'), { recursive: true });
  box.write('.heed/docs/new.md', 'A new cache of users.\n');
  const updated = box.json('search', 'cache users');
  fs.rmSync(box.env.HEED_STATE_DIR, { recursive: true });

  expect(updated.hits).toHaveLength(3);
  expect(box.json('search', 'cache users')).toEqual(updated);
});
