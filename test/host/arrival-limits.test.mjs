import { expect, test } from 'vitest';
import { codex } from '../support/clients/codex.mjs';
import { copilot } from '../support/clients/copilot.mjs';
import { runAgent } from '../support/clients/run.mjs';
import { occurrences, shop } from '../support/fixtures.mjs';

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

test('under Copilot CLI, a file among its instructions that it does not read is sent by heed', async () => {
  const always = (rule) => `---\napplyTo: "**"\n---\n${rule}\n`;
  const [plain, named] = ['Name branches after their ticket.', 'Write British English.'];
  const box = shop({
    '.github/instructions/plain.md': always(plain),
    '.github/instructions/a.instructions.md': always(named),
  });
  box.heed('init', '--agent', 'copilot');
  const { windows } = await runAgent(copilot, box);

  expect([plain, named].map((rule) => occurrences(windows[0], rule))).toEqual([1, 1]);
});
