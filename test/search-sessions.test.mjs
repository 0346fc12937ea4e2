import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { block, committed, plainShop, quietShop, ran, sessionIn, write } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';
import { keepingShop } from './support/notes.mjs';
import { NAMED_VALUES, SHAPES } from './support/secrets.mjs';

const find = (box, ...args) => box.json('search', '--in', 'sessions', ...args).hits;
const indexFiles = (box) => box.files('../home/state').filter((file) => file.includes('/search/sessions/'));
/** In lower case, as the index holds each word in that form too. */
const indexText = (box) =>
  indexFiles(box)
    .map((file) => box.read(file).toLowerCase())
    .join();

/** A session in which the person and the agent take turns. */
function talk(box, said, options) {
  const session = sessionIn(box, options);
  for (const [at, text] of said.entries())
    session.log(...(at % 2 ? ['assistant', [{ type: 'text', text }]] : ['user', text]));
  return session;
}

test('a hit is a turn with what was said around it, and its number is that of show --full', () => {
  const box = plainShop();
  const session = talk(box, ['Make checkout faster', 'Which part is slow?', 'The tax lookup']);
  session.unwatched(ran('npm run profile', 'Error: quokka is missing'), write('src/tax.js', 'x\n'));
  // The readers that capture uses keep only the first 4,000 characters.
  const long = `${'Some filler.\n'.repeat(400)}I cached the rates in Redis for an hour.`;
  session.log('assistant', [{ type: 'text', text: long }]);
  session.log('user', 'Thanks');

  expect(find(box, 'caching rates')).toMatchObject([
    {
      in: 'sessions',
      session: session.id,
      title: 'Make checkout faster',
      turn: 6,
      type: 'reply',
      excerpt: '… I cached the rates in Redis for an hour.',
      before: { turn: 3, type: 'prompt', text: 'The tax lookup' },
      after: { turn: 7, text: 'Thanks' },
    },
  ]);
  expect(box.heed('search', '--in', 'sessions', 'quokka').stdout).toContain(
    '    Person: The tax lookup\n  > Ran (failed): npm run profile → Error: quokka is missing\n    Agent: Some filler.',
  );
  expect(box.files('../home/state').filter((file) => !/\/search\/|pruned$/.test(file))).toEqual([]);

  const { stdout } = box.heed('sessions', 'show', session.id.slice(0, 13), '--full');
  expect(stdout).toContain('[2] Agent\n    Which part is slow?\n');
  expect(stdout).toContain(
    '[4] Ran (failed): npm run profile\n    → Error: quokka is missing\n[5] Edited: src/tax.js\n',
  );
  expect(box.json('sessions', 'show', session.id, '--full').turns[5]).toMatchObject({ turn: 6, text: long });
  expect(box.json('sessions', 'show', session.id)).not.toHaveProperty('turns');
});

test('phrases, dates and paths narrow it, and a text that is repeated is found once', () => {
  const box = plainShop();
  const old = talk(box, ['Retry the dead letter queue', 'Done'], { age: 90 * 86_400_000 });
  const recent = talk(box, ['The letter about the queue is dead', 'Done']);
  recent.unwatched(write('db/queue.js', 'x\n'));
  const ids = (...args) => find(box, ...args).map(({ session }) => session);

  expect(ids('dead letter').sort()).toEqual([old.id, recent.id].sort());
  expect(ids('"dead letter"')).toEqual([old.id]);
  expect(ids('letter', '--since', '30d')).toEqual([recent.id]);
  expect(ids('letter', '--until', '30d')).toEqual([old.id]);
  expect(ids('letter', '--path', 'db')).toEqual([recent.id]);
  expect(ids('done')).toEqual([recent.id]);
});

test("no secret of the redactor's tests is in the index, which no other account can read", () => {
  const box = plainShop();
  box.write('.env', 'MAILER=plum42orchard77\n');
  const shapes = [...SHAPES, ...NAMED_VALUES.map((line) => (value) => line.replace('§', value))];
  // These look like hashes, so only the rule for their shape can remove them.
  const values = shapes.map((_, at) => `07${createHash('md5').update(`${at}`).digest('hex')}ab`);
  const nameless = 'q7Zx3kR8m2WpT5vN9bLc4HsJ';
  const texts = [...shapes.map((shape, at) => shape(values[at])), `see ${nameless}`, 'use plum42orchard77'];
  const session = sessionIn(box);
  for (const text of texts) {
    session.log('user', `wombat ${text}`);
    session.log('assistant', [{ type: 'text', text: `${'a '.repeat(1_985)}\n${text}` }]);
    session.unwatched(ran(`echo ${text}`, `Error: ${text}`));
  }

  expect(find(box, 'wombat')).toHaveLength(10);
  const stored = indexText(box);
  expect(stored).toContain('wombat');
  const secrets = [...values, nameless.toLowerCase(), 'plum42orchard77'];
  expect(
    secrets.filter((value) => stored.includes(value.slice(0, 10)) || stored.includes(value.slice(-10))),
  ).toEqual([]);
  expect(fs.statSync(path.dirname(box.path(indexFiles(box)[0]))).mode & 0o077).toBe(0);
});

test('a new redact pattern applies to what was indexed before, and an unreadable one stops the search', () => {
  const box = quietShop();
  talk(box, ['Ship Project Falcon on Monday']);
  expect(find(box, 'falcon')).toHaveLength(1);

  box.write('.heed/config.json', '{"redact": ["project falcon"]}');
  expect(find(box, 'monday')[0].excerpt).toBe('Ship [redacted text] on Monday');
  expect(indexText(box)).not.toContain('falcon');

  box.write('.heed/config.json', '{"redact": ["("]}');
  expect(box.heed('search', '--in', 'sessions', 'monday')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('It may say what to keep private'),
  });
});

test('a session that grows is read again, and a deleted one leaves the index, also without a search', async () => {
  const box = quietShop();
  const [first, second, third] = ['aardvark', 'badger', 'coyote'].map((word) =>
    talk(box, [`About the ${word}`]),
  );
  expect(find(box, 'dingo')).toEqual([]);
  first.log('user', 'And the dingo');
  fs.rmSync(second.transcript);

  expect(find(box, 'dingo badger')).toMatchObject([{ session: first.id, turn: 2 }]);
  expect(indexText(box)).not.toContain('badger');

  fs.rmSync(third.transcript);
  await connect(box);
  await box.until(() => indexFiles(box).length === 1);
  expect(indexText(box)).toContain('dingo');

  box.heed('uninstall');
  expect(box.files('../home/state').filter((file) => file.includes('/search/'))).toEqual([]);
});

test("a clone's work trees share their sessions and their secrets, and another project's stay out", () => {
  const box = plainShop();
  box.git('worktree', 'add', '-q', '../other');
  const other = box.at('../other');
  other.write('.env', 'MAILER=plum42orchard77\n');
  const there = talk(other, ['Feed the ocelot']);
  talk(box, ['The ocelot likes plum42orchard77']);
  fs.mkdirSync(box.path('../shop-2'));
  talk(box.at('../shop-2'), ['Not this ocelot']);

  const excerpts = (from) =>
    find(from, 'ocelot')
      .map(({ excerpt }) => excerpt)
      .sort();
  expect(excerpts(box)).toEqual(['Feed the ocelot', 'The ocelot likes [redacted secret]']);
  const files = indexFiles(box);
  expect(excerpts(other)).toEqual(excerpts(box));
  expect(indexFiles(box)).toEqual(files);
  expect(box.json('sessions', 'show', there.id).prompts).toEqual(['Feed the ocelot']);
});

test("a kept session is found once, also after its transcript is gone, and in a teammate's clone", async () => {
  const box = keepingShop();
  const session = talk(box, ['Paint it vermilion', 'I will.']);
  committed(session, 'Paint', write('src/theme.js', "exports.accent = 'red';\n"));
  const commit = box.git('rev-parse', 'HEAD');
  box.heed('sessions', 'keep');
  await box.settle();
  expect(find(box, 'vermilion').map((hit) => hit.commit)).toEqual([undefined]);

  fs.rmSync(session.transcript);
  const teammate = box.clone();
  teammate.heed('sessions', 'pull');
  for (const one of [box, teammate]) {
    expect(find(one, 'vermilion')).toMatchObject([{ session: session.id, commit, turn: 1 }]);
    expect(one.heed('sessions', 'show', session.id, '--full').stdout).toContain('[2] Agent\n    I will.');
  }
});

test('the tool leaves out the prompt that its caller is answering, and refuses while heed is switched off', async () => {
  const box = quietShop();
  const { id } = talk(box, ['The lemur is slow', 'Mended.', 'What did we say of the lemur?']);
  const { call } = await connect(box);
  const ask = () => call('search', { query: 'lemur', in: 'sessions', session: id });

  const { text } = await ask();
  expect(text).toContain('> Person: The lemur is slow');
  expect(text).not.toContain('What did we say');
  box.write('.git/heed/config.json', '{"enabled": false}');
  expect(await ask()).toMatchObject({ isError: true, text: expect.stringContaining('switched off') });
});

test('a damaged index is made again, a search works without a state folder, and a bad transcript is named', () => {
  const box = plainShop();
  talk(box, ['Count the narwhals']);
  find(box, 'narwhal');
  fs.truncateSync(box.path(indexFiles(box)[0]), 40);
  expect(find(box, 'narwhal')).toHaveLength(1);

  block(box.path('../home/state'));
  const foreign = sessionIn(box);
  foreign.log('user', undefined);
  expect(box.json('search', '--in', 'sessions', 'narwhal')).toMatchObject({
    hits: [{ excerpt: 'Count the narwhals' }],
    warning: expect.stringContaining(`Session ${foreign.id} was not searched`),
  });
});

test('`sessions list` and `show` hide what the search hides', () => {
  const box = plainShop({ '.heed/config.json': '{"format": 1, "redact": ["Zebra\\\\w+"]}' });
  box.write('.env', 'MAILER=plum42orchard77\n');
  const both = 'plum42orchard77 for ZebraCorp';
  const session = talk(box, [`Use ${both}`, `I used ${both}`]);
  session.unwatched(ran(`mail ${both}`, `Error: ${both}`), write('src/ZebraCorp.js', 'x\n'));
  session.log('user', `No, never use ${both}`);
  for (const args of [['list'], ['show', session.id], ['show', session.id, '--full']])
    for (const form of [[], ['--json']]) {
      const { stdout } = box.heed('sessions', ...args, ...form);
      expect(stdout).toContain('Use [redacted secret] for [redacted text]');
      expect(stdout).not.toMatch(/plum42|Zebra/);
    }
  for (const elsewhere of [box.at('../home'), plainShop()]) {
    const { stdout } = elsewhere.heed('sessions', 'show', session.transcript, '--full');
    expect(stdout).toContain('Use [redacted secret] for [redacted text]');
  }
});
