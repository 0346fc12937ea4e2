import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCaptions } from '../src/features/import/convert/captions';
import { encoded, realFile } from './support/documents.mjs';
import { SEEDED } from './support/fixtures.mjs';
import { importer, TOKEN } from './support/imports.mjs';

const time = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 23);
/** Cues of two seconds, each right after the last. */
const vtt = (...texts) =>
  `WEBVTT\n\n${texts.map((text, i) => `${time(2 * i)} --> ${time(2 * i + 2)}\n${text}\n`).join('\n')}`;

const CALL = `## From 00:01

**Host** (00:01) Why do the totals drift at the café?

**Guest** (00:03) We round each line, and then sum them.

**Guest** (00:20) Note: user_id stays.

## From 06:05

**Host** (06:05) The refund window is 30 days.
`;

test('captions become paragraphs with speakers and times, however they were saved', () => {
  const srt = realFile('call.srt').toString();
  const files = {
    'call.vtt': realFile('call.vtt'),
    'call.srt': srt,
    'windows.srt': encoded(srt.replaceAll('\n', ' \r\n').replaceAll(': W', ':\u00a0W'), 'windows-1252'),
    'gaps.srt': srt.replace('\ndrift', '\n\n\ndrift'),
    'packed.srt': srt.replaceAll('\n\n', '\n'),
    'packed.vtt': realFile('call.vtt').toString().replaceAll('\n\n', '\n'),
    'renamed.srt': `${realFile('call.vtt')}\n`,
  };
  const box = importer(files);
  const { of } = box.import(box.download(''));
  for (const name of Object.keys(files)) expect(of(name).body, name).toBe(CALL);
  expect(box.heed('search', 'refund window').stdout).toContain('From 06:05');
});

test('voices, rolling lines, dialogue and angle brackets are read as a viewer would', () => {
  const cases = {
    'voices.vtt': [
      'WEBVTT - A call\n\nNOTE unseen\n\nSTYLE\n::cue { color: red }\n\n7f3a/12-0\n01:00:01.000 --> 01:00:02.000 align:start\n<v.loud Speaker 1>R&amp;D is late.</v>\n<v Speaker 2>It is,\nyes.</v>\n',
      '**Speaker 1** (01:00:01) R\\&D is late.\n\n**Speaker 2** (01:00:01) It is, yes.\n',
    ],
    'rolling.vtt': [
      vtt(
        ' \nsum<00:00:00.500><c> first</c>',
        'sum first\n ',
        'sum first\nthen round',
        'then round\n ',
        'then round\nonce',
      ),
      '(00:00) sum first then round once\n',
    ],
    'dialogue.vtt': [
      vtt('- No.\n- Why not?', '{\\an8}Remember: a < b in List<T>.', 'No.', 'No.'),
      '(00:00) No.\n\n(00:00) Why not? Remember: a < b in List\\<T>. No. No.\n',
    ],
    'diarised.vtt': [
      vtt('[SPEAKER_00]: 価格は', '[SPEAKER_00]: 整数です。'),
      '**SPEAKER_00** (00:00) 価格は整数です。\n',
    ],
    'instant.srt': [
      '1\n00:00:01,000 --> 00:00:01,000\nUnseen\n\n2\n00:00:02,000 --> 00:00:03,000\nSeen\n',
      '(00:02) Seen\n',
    ],
  };
  const box = importer(Object.fromEntries(Object.entries(cases).map(([name, [text]]) => [name, text])));
  const { of } = box.import(box.download(''));
  for (const [name, [, body]] of Object.entries(cases)) expect.soft(of(name).body, name).toBe(body);
  expect(of('instant.srt').message).toContain('1 caption');
});

test('every word of the captions stays, in order and with its speaker', async () => {
  const cue = fc.tuple(
    fc.constantFrom('Host', 'Guest'),
    fc.stringMatching(/^[a-z]{1,40}( [a-z]{1,40}){0,5}\.?$/),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(cue, { minLength: 1, maxLength: 40, size: 'max' }), async (given) => {
      const cues = given.map(([name, text], i) => [name, `${i} ${text}`]);
      const { html } = await readCaptions(vtt(...cues.map(([name, text]) => `<v ${name}>${text}`)));
      const words = (speeches) =>
        speeches.flatMap(([name, text]) => text.split(' ').map((word) => [name, word]));
      const paragraphs = Array.from(html.matchAll(/<b>(\w+)<\/b> \S+ ([^<]*)/g), (match) => match.slice(1));
      expect(words(paragraphs)).toEqual(words(cues));
    }),
    SEEDED,
  );
});

const said = (...texts) => texts.map((content, i) => ({ role: i % 2 ? 'assistant' : 'user', content }));
const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

test('a chat of `role` and `content` gives the same doc in each of its forms', () => {
  const { messages } = JSON.parse(realFile('request.json'));
  const forms = {
    'request.json': realFile('request.json'),
    'list.json': JSON.stringify(messages, null, 2),
    'conversations.json': JSON.stringify([{ messages }]),
    'nested.json': encoded(JSON.stringify([messages]), 'windows-1252'),
    'turns.jsonl': lines(messages),
    'training.jsonl': lines([{ messages }]),
  };
  const box = importer(forms);
  const { results, of } = box.import(...Object.keys(forms).map(box.download));
  expect(of('request.json').body).toBe(
    '# Why do the totals drift at the café?\n\n## Person\n\nWhy do the totals drift at the café?\n\n(image)\n\n## Assistant\n\n### Cause\n\nEach line is rounded. Sum first.\n\n## Person\n\nThanks.\n',
  );
  expect(results.map(({ files }) => files)).toEqual(Object.keys(forms).map(() => of('request.json').files));
  expect(of('request.json').files[0]).toMatch(/^\.heed\/docs\/chats\//);
});

test('each conversation of a list keeps its doc when it grows or moves, and other JSON is passed over', () => {
  const [soup, totals] = [said('A soup?', 'Leek.'), said('Totals?', `Use ${TOKEN}`)];
  const box = importer({
    'all.json': JSON.stringify([
      { messages: soup },
      { id: 7, title: 'Rounding', messages: totals },
      { messages: said('A soup?', 'Pea.') },
    ]),
    'page.json': '{"blocks": [{"role": "banner", "content": "Sale"}]}',
  });
  const first = box.import(box.download(''));
  expect([first.status, first.statuses]).toEqual([0, ['added', 'added', 'added', 'skipped']]);
  expect(first.of('all.json#7').body).toMatch(/^# Rounding\n.*Use \[redacted/s);

  const grown = [
    { messages: said('New?', 'Yes.') },
    { id: 7, title: 'Rounding', messages: totals },
    { messages: [...soup, ...said('More?')] },
  ];
  box.write(box.download('all.json'), JSON.stringify(grown));
  const second = box.import(box.download('all.json'));
  expect(second.statuses).toEqual(['added', 'unchanged', 'updated']);
  expect(second.results[2].files).toEqual(first.results[0].files);
  expect(box.import(box.download('page.json')).of('page.json')).toMatchObject({
    status: 'failed',
    message: expect.stringContaining('no list of messages'),
  });
});

test('a secret where the title is cut leaves nothing of itself', () => {
  const box = importer({ 'a.json': JSON.stringify(said(`${'Why? '.repeat(12)}${TOKEN}`, 'Revoke it.')) });
  const { text, files } = box.import(box.download('a.json')).of('a.json');
  expect(text).toContain('Why? [redacted');
  expect(`${files[0]} ${text}`).not.toMatch(/q7Zx/i);
});

test('a chat says what it left out, has no colour codes in its title, and names a fence as the fault', () => {
  const messages = [
    ...said('\x1b[32mWhy round?\x1b[0m', 'For the ledger.'),
    { role: 'assistant', text: 'a6' },
    { role: 'assistant', content: null, tool_calls: [{}] },
    { role: 'system', content: 'Be brief.' },
  ];
  const json = JSON.stringify(messages);
  const box = importer({ 'a.json': json, 'b.json': `Here:\n\`\`\`json\n${json}\n\`\`\`\n` });
  const { of } = box.import(box.download('a.json'), box.download('b.json'));
  expect(of('a.json').body).toMatch(/^# Why round\?\n/);
  expect(of('a.json').message).toMatch(/are left out: 1\.$/);
  expect(of('b.json')).toMatchObject({
    status: 'failed',
    message: expect.stringContaining('markdown fence'),
  });
});

test('a list of chats says how many of them it could not read', () => {
  const chats = [said('Why round?', 'For the ledger.'), [{ role: 'user', text: 'Why not?' }]];
  const box = importer({ 'chats.json': JSON.stringify(chats) });
  expect(box.import(box.download('chats.json')).results).toMatchObject([
    { status: 'skipped', message: expect.stringMatching(/^conversations .* left out: 1\.$/) },
    { status: 'added' },
  ]);
});
