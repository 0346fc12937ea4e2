import { expect, test } from 'vitest';
import { claude, heedTool, shell } from '../support/claude.mjs';
import { quietShop } from '../support/fixtures.mjs';

const jsonIn = (text) => JSON.parse(/^\{\n[\s\S]*^\}/m.exec(text.replace(/^[^{]*/, ''))[0]);

test('/heed:drift gets the decisions, their text and the diff without a prompt', async () => {
  const box = quietShop();
  const title = 'Teal is the only accent';
  box.record({ entries: [{ kind: 'decision', title, body: 'Print needs it.', paths: ['src/theme.js'] }] });
  box.write('src/theme.js', "exports.accent = 'plum';\n");
  const run = await claude(box, {
    prompt: '/heed:drift uncommitted',
    allowedTools: [],
    turns: [
      shell('heed check --json'),
      ({ fresh }) => heedTool('read', { id: jsonIn(fresh).decisions[0].id }),
      shell('git diff HEAD'),
      'done',
    ],
  });

  expect(run.requests[0].fresh).toContain('<change>\nuncommitted');
  expect(run.requests[2].fresh).toContain('Print needs it.');
  expect(run.requests[3].fresh).toContain("+exports.accent = 'plum';");
});

test('/heed:review gets the evidence for stale entries, and settles each in its own way', async () => {
  const box = quietShop();
  const lessons = {
    confirmed: 'Totals include tax',
    corrected: 'Fractions of a cent survive',
    disputed: 'Rates arrive as decimals',
    resolved: 'Nobody rounds invoices yet',
    superseded: 'Discounts apply upstream',
  };
  const scope = { kind: 'gotcha', symbols: ['src/price.js::total'] };
  const { recorded } = box.record({
    entries: Object.values(lessons).map((title) => ({ ...scope, title, body: `${title}.` })),
  });
  const [confirmed, corrected, disputed, resolved, superseded] = recorded.map(({ id }) => id);
  box.commit('Keep the lessons');
  box.write('src/price.js', 'exports.total = (cents, rate) => Math.round(cents * (1 + rate));\n');
  box.commit('Round for the ledger');

  const run = await claude(box, {
    prompt: '/heed:review',
    allowedTools: ['mcp__plugin_heed_heed__revise'],
    turns: [
      shell('heed list --stale --json'),
      ({ fresh }) => heedTool('why', { target: jsonIn(fresh).entries[0].changes[0].target }),
      heedTool('revise', { id: confirmed, confirm: true }),
      heedTool('revise', {
        id: corrected,
        title: 'Totals are whole cents',
        body: 'They are rounded half up.',
      }),
      heedTool('revise', { id: disputed, status: 'disputed' }),
      heedTool('revise', { id: resolved, status: 'resolved' }),
      heedTool('record', {
        entries: [
          { ...scope, title: 'Coupons come off last', body: 'The till does it.', supersedes: [superseded] },
        ],
      }),
      shell('heed list --stale --json'),
      'done',
    ],
  });

  expect(jsonIn(run.requests[1].fresh).entries).toHaveLength(5);
  expect(run.requests[2].fresh).toContain('Round for the ledger');
  expect(jsonIn(run.requests[8].fresh).entries.filter(({ status }) => status === 'active')).toEqual([]);
  const now = Object.fromEntries(box.json('list').entries.map(({ id, status }) => [id, status]));
  expect(recorded.map(({ id }) => now[id])).toEqual([
    'active',
    'active',
    'disputed',
    'resolved',
    'superseded',
  ]);
  expect(box.read(recorded[1].file)).toContain('rounded half up');
  expect(box.heed('lint').status).toBe(0);
});
