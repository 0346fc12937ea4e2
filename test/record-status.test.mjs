import { expect, test } from 'vitest';
import { plainShop, read, sessionIn } from './support/fixtures.mjs';

const under = (text) => `## Status\n\n${text}`;
/** What stands between a record's title and its context, by the status that it gives. */
const OPENINGS = {
  active: [
    '',
    under('Accepted. ADR 901 is superseded by this record.'),
    under('Accepted\n\nSupersedes [902. Order events](0902-order-events.md)'),
    under('Accepted, pending rollout. Deprecated endpoints stay for a year.'),
    under('Accepted (partly superseded by ADR 7)'),
    under('Proposed 2024-01-05\n\nAccepted 2024-02-01'),
    under('- [ ] Proposed\n- [x] Accepted\n- [ ] Superseded'),
    '## ⚡ Status\n\n✅ Aceito',
    '## Status: Implemented',
    '**Status:** Accepted | **Date:** 2025-02-25',
    '| | |\n|---|---|\n| Status | Approved |\n| Superseded by: | N/A |',
    '| Status | Superseded by |\n|---|---|\n| Accepted | - |',
    '* Status: akzeptiert, ersetzt ADR-903',
    '**Statut :** Acceptée',
    'Estado: Aprobada',
    '## Статус\n\nПринято',
    '## ステータス\n\n承認済み',
    '状态：已接受',
    '## 상태\n\n승인됨',
    '```yaml\nstatus: pending\n```',
  ],
  superseded: [
    '| Date | Status | Deciders |\n|---|---|---|\n| 2024-01-05 | Superseded | platform |',
    'Status | Date\n--- | ---\n**Superseded** by ADR-9 | 2024',
    '## Metadata\n\n| Field | Value |\n|---|---|\n| **Status** | Superseded |',
    under('| Date | Status |\n|---|---|\n| 2023 | Accepted |\n| 2024 | Superseded |'),
    '**Status:** Substituído por ADR-0009',
    under('~~Accepted~~ Superseded'),
    under('Accepted\n\nSuperceded by [9. Split. Again](0009-split.md)'),
    under('Accepted. This record was superseded by ADR 9.'),
    'Status: Accepted\nSuperseded by: ADR-9',
    '> **Superseded by [ADR 9](0009-split.md)**\n\nStatus: accepted',
    'Status\n------\n\nDurch ADR-9 ersetzt',
    '状态：已被 ADR-9 取代',
  ],
  proposed: [under('Pending'), '- Status: under review', '## ステータス\n\n承認待ち'],
  rejected: [under('Not accepted')],
  deprecated: [under('Accepted; deprecated in 2025')],
  unknown: [under('Marinating'), under('Partly superseded'), under('[Proposed | Accepted | Deprecated]')],
};
const record = (opening, keys = '') =>
  `---\naffects: [src/**]\n${keys}\n---\n# A choice\n\n${opening}\n\n## Context\n\nStatus: 503 was common.\n\n## Decision\n\nRetry.\n`;
const statuses = (box) =>
  Object.fromEntries(box.json('list').entries.map(({ file, status }) => [file, status]));

test("a record's status is read wherever it stands, and lint names one that cannot be", () => {
  const cases = Object.entries(OPENINGS).flatMap(([status, all]) => all.map((opening) => [opening, status]));
  const fileOf = (i) => `docs/adr/${i + 100}-choice.md`;
  const files = cases.map(([opening], i) => [
    fileOf(i),
    record(opening).replaceAll('\n', i % 2 ? '\n' : '\r\n'),
  ]);
  const box = plainShop(Object.fromEntries(files));
  const found = statuses(box);
  expect(cases.map(([opening], i) => [opening, found[fileOf(i)]])).toEqual(cases);
  const named = box.json('lint', '--skip', 'link', 'duplicate').findings.map(({ file }) => found[file]);
  expect(named).toEqual(OPENINGS.unknown.map(() => 'unknown'));
});

test('only records in force are sent, and "done" puts no to-do back in force', () => {
  const sent = (keys, text) => record('', keys).replace('Retry.', text);
  const box = plainShop({
    'docs/adr/1-a.md': sent('status: implemented', 'Use apples.'),
    'docs/adr/2-b.md': sent('status: brewing', 'Use beans.'),
    'docs/adr/3-c.md': sent('status: accepted\nsuperseded_by: ADR-1', 'Use carrots.'),
    '.heed/wisdom/d.md': '---\nkind: todo\nstatus: done\npaths: [src/**]\n---\nUse dates.\n',
    '.heed/patterns/e.md':
      '---\npaths: [src/**]\n---\n# Orders\n\n## Status\n\nPending orders wait. Use eggs.\n',
  });
  const { text } = sessionIn(box).batch(read('src/price.js'));
  expect(text.match(/Use \w+/g).sort()).toEqual(['Use apples', 'Use eggs']);
});

test('a newer record retires the one that its text names: wholly, once agreed, and in its own package', () => {
  const old = Object.fromEntries(
    [1, 2, 3, 4, 5, 6, 7, 8].map((n) => [`docs/adr/000${n}-old.md`, record(under('Accepted'))]),
  );
  const box = plainShop({
    ...old,
    'docs/adr/0010-a.md': record(under('Accepted\n\nSupersedes [1. Order events](0001-old.md)')),
    'docs/adr/0011-b.md': record(under('Accepted. ADR 2 is superseded by this record.')),
    'docs/adr/0012-c.md': record('| | |\n|-|-|\n| Status | Accepted |\n| Supersedes | ADR-0003, ADR-0004 |'),
    'docs/adr/0013-d.md': record(under('Proposed\n\nSupersedes ADR-5')),
    'docs/adr/0014-e.md': record('This ADR in part supersedes ADR-6. It supersedes ADR-7 only for uploads.'),
    'packages/api/docs/adr/0008-old.md': record(''),
    'packages/api/docs/adr/0009-new.md': record('Supersedes: 8'),
    'packages/web/docs/adr/2024-01-05-a.md': record(''),
    'packages/web/docs/adr/2024-02-05-b.md': record(''),
    'packages/web/docs/adr/2025-01-05-c.md': record('', 'supersedes: 2024-01-05-a'),
  });
  const retired = Object.entries(statuses(box)).flatMap(([file, status]) =>
    status === 'superseded' ? file : [],
  );
  expect(retired.sort()).toEqual([
    ...Object.keys(old).slice(0, 4),
    'packages/api/docs/adr/0008-old.md',
    'packages/web/docs/adr/2024-01-05-a.md',
  ]);
});
