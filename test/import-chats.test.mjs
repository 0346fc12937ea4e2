import { expect, test } from 'vitest';
import { encoded, zip } from './support/documents.mjs';
import { importer, TOKEN } from './support/imports.mjs';

const MARCH = Date.UTC(2026, 2, 2, 9) / 1000;

/** Each message is `[id, parent, role, text, more]`; the last one ends the current branch. */
function chatGpt(id, title, messages) {
  const nodes = messages.map(([name, parent, role, text, more]) => [
    name,
    {
      id: name,
      parent,
      message: {
        author: { role },
        recipient: 'all',
        content: { content_type: 'text', parts: [text] },
        ...more,
      },
    },
  ]);
  const mapping = { root: { id: 'root', parent: null, message: null }, ...Object.fromEntries(nodes) };
  return {
    title,
    create_time: MARCH,
    update_time: MARCH + messages.length,
    mapping,
    current_node: messages.at(-1)[0],
    id,
  };
}

const ROUNDING = [
  ['s', 'root', 'system', 'You are helpful.'],
  ['q', 's', 'user', `Why do totals drift? My token is ${TOKEN}`],
  ['old', 'q', 'assistant', 'A reply that was redone.'],
  ['call', 'q', 'assistant', 'search("drift")', { recipient: 'web' }],
  [
    'a',
    'call',
    'assistant',
    '# Cause\n\nRounding each line. \ue200cite\ue202turn0search1\ue201\n\n```sh\n# cut short',
  ],
];

const prefixed = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));

test("ChatGPT's export gives the same docs as a zip, a folder or JSON, and only a later one updates them", () => {
  const [rounding, recipe] = [
    chatGpt('c1', 'Rounding', ROUNDING),
    chatGpt('c2', 'Soup', [['q', 'root', 'user', 'A soup?']]),
  ];
  const files = {
    'conversations-000.json': JSON.stringify([rounding]),
    'conversations-001.json': JSON.stringify([recipe, chatGpt('c3', 'Empty', ROUNDING.slice(0, 1))]),
    'chat.html': '<p>All of it again</p>',
    'user.json': '{"phone_number": "555"}',
    'file-1-upload.md': 'An upload.',
  };
  const later = chatGpt('c1', 'Rounding', [...ROUNDING, ['q2', 'a', 'user', 'And refunds?']]);
  const box = importer({
    'export.zip': zip(files),
    ...prefixed('export', files),
    'saved.json': encoded(`\ufeff${JSON.stringify([rounding], null, 2)}`, 'utf-16le'),
    'later.json': JSON.stringify(later),
  });
  const first = box.import(box.download('export.zip'), '--match', 'round');
  expect(first.statuses).toEqual(['added']);
  expect(first.of('chatgpt:c1').body).toMatch(
    /^# Rounding\n\n## Person\n\nWhy do totals drift\? My token is \[redacted \w+\]\n\n## ChatGPT\n\n### Cause\n\nRounding each line\.\n\n```sh\n# cut short\n```\n$/,
  );
  expect(first.of('c1').text).toContain('created: 2026-03-02');
  expect(box.import(box.download('export'), box.download('saved.json')).statuses).toEqual([
    'unchanged',
    'added',
    'unchanged',
  ]);
  expect(box.import(box.download('later.json')).statuses).toEqual(['updated']);
  expect(box.import(box.download('export.zip')).statuses).toEqual(['unchanged', 'unchanged']);
  expect(box.json('search', 'refunds').hits[0].title).toBe('Rounding');
});

test("Claude's export keeps what was said, pasted and written, and what precedes a break in the file", () => {
  const message = (uuid, parent, sender, content, more) => ({
    uuid,
    parent_message_uuid: parent,
    sender,
    text: 'ignored',
    content,
    ...more,
  });
  const conversation = {
    uuid: 'u1',
    name: 'Retries',
    created_at: '2026-03-02T09:00:00.000000Z',
    chat_messages: [
      message('q', 'none', 'human', [{ type: 'text', text: 'Why twice?' }], {
        attachments: [{ file_name: 'log.txt', extracted_content: 'sent\nsent' }],
      }),
      message('old', 'q', 'assistant', [{ type: 'text', text: 'Redone.' }]),
      message('a', 'q', 'assistant', [
        { type: 'thinking', thinking: 'Hmm.' },
        { type: 'text', text: 'Add a key.' },
        {
          type: 'tool_use',
          name: 'artifacts',
          input: { command: 'create', language: 'js', content: 'send(key)' },
        },
      ]),
    ],
  };
  const plain = {
    uuid: 'u2',
    name: '',
    chat_messages: [
      { sender: 'human', text: 'Hello' },
      { sender: 'assistant', text: 'Hi' },
    ],
  };
  const box = importer({
    'data.zip': zip({
      'conversations.json': JSON.stringify([conversation]),
      'users.json': '[{"full_name": "Dev"}]',
      'projects.json': JSON.stringify([
        {
          uuid: 'p',
          name: 'Shop',
          is_starter_project: false,
          docs: [{ uuid: 'd', filename: 'style.md', content: 'Be brief.' }],
        },
      ]),
    }),
    'conversations.json': JSON.stringify([plain, conversation]).slice(0, -50),
  });
  const { of, results } = box.import(box.download('data.zip'), box.download('conversations.json'));
  expect(of('claude:u1').body).toBe(
    '# Retries\n\n## Person\n\nWhy twice?\n\n(attached: log.txt)\n\n```\nsent\nsent\n```\n\n## Claude\n\nAdd a key.\n\n```js\nsend(key)\n```\n',
  );
  expect(of('claude:p/d').body).toBe('Be brief.\n');
  expect(of('claude:u2').body).toContain('Hello\n\n## Claude\n\nHi');
  expect(results.at(-1)).toMatchObject({
    status: 'failed',
    message: expect.stringContaining('cut short after record 1'),
  });
});

test("Slack's export gives a doc for each public channel and month, with threads together and names for ids", () => {
  const said = (seconds, user, text, more) => ({
    type: 'message',
    user,
    ts: `${MARCH + seconds}.000100`,
    text,
    ...more,
  });
  const thread = { thread_ts: `${MARCH + 60}.000100` };
  const files = {
    'users.json': JSON.stringify([
      { id: 'U1', name: 'dev', profile: { real_name: 'Dev' } },
      { id: 'U2', name: 'ops' },
    ]),
    'channels.json': JSON.stringify([{ id: 'C1', name: 'billing' }]),
    'dms.json': JSON.stringify([{ id: 'D1' }]),
    'billing/2026-03-02.json': JSON.stringify([
      said(0, 'U2', '<@U2> has joined the channel', { subtype: 'channel_join' }),
      said(60, 'U1', '<@U2> is *this* safe in <#C1|>? ```a &lt; b &amp;&amp; c```', thread),
      said(120, 'U2', 'See <https://example.com/run|the runbook>', {
        files: [{ name: 'a.png', url_private: 'https://example.com/?t=xoxe-1' }],
      }),
    ]),
    'billing/2026-03-03.json': JSON.stringify([said(86_400, 'U2', 'Yes.', thread)]),
    'D1/2026-03-02.json': JSON.stringify([said(0, 'U1', 'Between us.')]),
  };
  const { 'billing/2026-03-02.json': _, ...fromThird } = files;
  const box = importer({
    'slack.zip': zip(prefixed('Shop Slack export', files)),
    ...prefixed('slack', files),
    'part.zip': zip(fromThird),
  });

  const first = box.import(box.download('slack.zip'));
  const month = first.of('slack:C1/2026-03-02');
  expect(month.body).toBe(`# #billing, 2026-03

## 2026-03-02, thread at 09:01

**Dev** (09:01): @ops is **this** safe in #billing?

\`\`\`
a < b && c
\`\`\`

**ops** (2026-03-03 09:00): Yes.

## 2026-03-02

**ops** (09:02): See [the runbook](https://example.com/run)

(attached: a.png)
`);
  expect(first.of('/D1')).toMatchObject({
    status: 'skipped',
    message: expect.stringContaining('direct message'),
  });
  expect(
    box.import(
      box.download('slack'),
      box.download('slack/billing'),
      box.download('slack/billing/2026-03-02.json'),
    ).statuses,
  ).toEqual(['unchanged', 'skipped', 'unchanged', 'unchanged']);
  expect(box.import(box.download('slack/D1')).of('2026-03-02').body).toContain(
    '**Dev** (09:00): Between us.',
  );

  // Neither a shorter export nor a damaged day takes messages away.
  box.import(box.download('part.zip'));
  box.write(box.download('slack/billing/2026-03-02.json'), '[{"ty');
  expect(box.import(box.download('slack')).of('billing/2026-03-02.json').status).toBe('failed');
  expect(box.read(month.files[0])).toBe(month.text);
});
