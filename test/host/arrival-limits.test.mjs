import { expect, test } from 'vitest';
import { codex } from '../support/clients/codex.mjs';
import { runAgent } from '../support/clients/run.mjs';
import { shop } from '../support/fixtures.mjs';

test('Codex gets a long brief in Chinese whole', async () => {
  const box = shop();
  const rules = ['金额', '日期', '订单'].map((subject) =>
    `${subject}必须先经过校验再写入数据库，并且记录原因。`.repeat(50),
  );
  for (const [i, rule] of rules.entries())
    box.pattern(`rule-${i}`, { always: true, title: `规则${i}` }, rule);
  box.heed('init', '--agent', 'codex');
  const { windows } = await runAgent(codex, box);

  expect(Buffer.byteLength(rules.join(''))).toBeGreaterThan(10_000);
  for (const rule of rules) expect(windows[0].includes(rule)).toBe(true);
  box.write(
    '.codex/hooks.json',
    box.read('.codex/hooks.json').replace(/,\s*"additionalContextLimit": 0/g, ''),
  );
  expect(box.heed('doctor').stdout).toContain('"additionalContextLimit": 0');
});
