import { expect, onTestFinished, test } from 'vitest';
import { quietShop, sessionIn, write } from '../support/fixtures.mjs';
import { ensureClaude, startMock, textOf, tool } from '../support/host.mjs';
import { distilNow, distilWith, LESSON } from '../support/model.mjs';

/** Distils one session with the pinned client, whose model gives `turns`. */
async function distilled(turns, key = 'dummy-key-for-the-mock') {
  const box = quietShop({ 'CLAUDE.md': 'A rule for the agent.\n' });
  const hooks = { SessionStart: [{ hooks: [{ type: 'command', command: 'touch "$HOME/hook-ran"' }] }] };
  box.write('../home/.claude/settings.json', JSON.stringify({ hooks }));
  const session = sessionIn(box);
  session.unwatched(write('src/price.js', 'x'));
  session.log('user', 'No, we never floor: the ledger rounds half up.');
  const mock = await startMock({ turns });
  onTestFinished(mock.close);
  distilWith(box, { command: ensureClaude(), useApiKey: true });
  const env = {
    ANTHROPIC_BASE_URL: mock.url,
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
    ...(key && { ANTHROPIC_API_KEY: key }),
  };
  const result = await distilNow(box, [session.transcript], env);
  return { box, result, requests: mock.requests.filter(({ kind }) => kind === 'main') };
}

test('claude -p distils with no hook, tool or saved session', async () => {
  const { box, result, requests } = await distilled([
    tool('StructuredOutput', { entries: [{ ...LESSON, errors: [] }] }),
  ]);

  expect(result).toMatchObject({ status: 0, recorded: [{ title: LESSON.title }] });
  expect(result.usage.today).toMatchObject({ calls: 1, input: 100 * requests.length });
  expect(requests[0].body.tools.filter(({ name }) => !/Placeholder/.test(name))).toMatchObject([
    { name: 'StructuredOutput' },
  ]);
  expect(textOf(requests[0].body.messages)).toContain('{"person":"No, we never floor');
  expect(JSON.stringify(requests[0].body)).not.toContain('A rule for the agent');
  expect(box.exists('../home/hook-ran')).toBe(false);
  expect(box.files('../home/.claude/projects').filter((file) => file.endsWith('.jsonl'))).toHaveLength(1);
  expect(box.processes()).toEqual([]);
});

test.for([
  [
    'prose, which the client reports as a success',
    ['I learned a lot.', 'Really.'],
    undefined,
    'did not answer with entries',
  ],
  ['no login', [], '', '/login'],
])('%s is a failure, and stores nothing', async ([, turns, key, message]) => {
  const { box, result } = await distilled(turns, key);

  expect(result).toMatchObject({
    status: 1,
    stopped: expect.stringContaining(message),
    usage: { waiting: 1 },
  });
  expect(box.git('status', '--porcelain', '.heed')).toBe('');
});
