import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Table } from '../src/search/table';
import { writeTable } from '../src/search/table-writer';
import { quietShop, SEEDED } from './support/fixtures.mjs';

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
