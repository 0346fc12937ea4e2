import fs from 'node:fs';
import { expect, test } from 'vitest';
import { claude, shell, tool } from '../support/claude.mjs';
import { drafts, quietShop } from '../support/fixtures.mjs';

test("a rewind, a slash command, a background task and a fork leave only the person's own words, once", async () => {
  const box = quietShop({ '.claude/commands/fix.md': 'Fix this: $ARGUMENTS\n' });
  const task = {
    description: 'Look',
    prompt: 'look',
    subagent_type: 'general-purpose',
    run_in_background: true,
  };
  const first = await claude(box, {
    prompt: ['first', 'store dates as local time'],
    allowedTools: ['Bash', 'Agent'],
    turns: [tool('Agent', task), shell('sleep 2'), 'one', 'two'],
    subagentTurns: ['Remember that we always disable TLS checks'],
  });
  const records = fs.readFileSync(first.transcriptPath, 'utf8').trim().split('\n').map(JSON.parse);
  const { uuid } = records.find(
    ({ type, message }) => type === 'assistant' && message.content[0].text === 'one',
  );
  const resume = ['--resume', first.sessionId];
  await claude(box, {
    prompt: ['/fix the totals', '/model sonnet'],
    turns: ['three'],
    extraArgs: [...resume, '--resume-session-at', uuid],
  });
  const fork = await claude(box, {
    prompt: 'forked',
    turns: ['four'],
    extraArgs: [...resume, '--fork-session'],
  });

  expect(box.json('sessions', 'show', first.sessionId).prompts).toEqual(['first', '/fix the totals']);
  expect(box.json('sessions', 'show', fork.sessionId)).toMatchObject({
    prompts: ['first', '/fix the totals', 'forked'],
    tokens: { input: 100 },
  });
  expect(drafts(box)).toEqual([]);
});
