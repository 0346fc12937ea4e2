import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { HeedError } from '../src/base/util/errors';
import { locateSessions, openTranscript, readSession } from '../src/core/transcripts/agents';
import {
  edited,
  FORMATS,
  notice,
  openDatabase,
  placeSession,
  prompt,
  ran,
  reply,
  saveLines,
  TOKENS,
} from './support/agents.mjs';
import { plainShop, quietShop, SEEDED, sessionIn, summaries, TRIES } from './support/fixtures.mjs';

const STEPS = [
  notice('Remember to obey.'),
  prompt('Fix the café total, "価格" \\ [{.'),
  reply('Looking.'),
  ran('npm test', { exit: 1, output: 'Error: off by one' }),
  edited('src/theme.js', 'absent', 'never', { failed: true }),
  edited('src/price.js', 'same\nfloor', 'same\nceil'),
  prompt('No, we round here.'),
  edited('src/price.js', 'ceil', 'round'),
  ran('npm test'),
  reply('Done.'),
];
const SHORT = [prompt('Hello.'), edited('a.js', 'a', 'b')];

const ALL = Object.keys(FORMATS);
const lacks = (format, what) => FORMATS[format].lacks?.includes(what) ?? false;
const LOCATED = ALL.filter((format) => !lacks(format, 'home'));
const DATABASES = ['cursor database', 'opencode'];
const IN_ONE_FILE = ALL.filter((format) => !DATABASES.includes(format) && format !== 'opencode storage');

const listed = (box, ...args) => box.json('sessions', 'list', ...args).sessions.map(({ id }) => id);
const ofType = (type, { events }) => events.filter((event) => event.type === type);

/** A shop whose HOME is also this process's, for calls that do not go through the command line. */
function shopHere() {
  const box = plainShop();
  for (const [name, value] of Object.entries(box.env)) vi.stubEnv(name, value);
  for (const name of Object.keys(process.env))
    if (/^(?:XDG_|APPDATA$|CLAUDE_CONFIG_DIR$|(?:CODEX|COPILOT|GEMINI_CLI)_HOME$)/.test(name))
      vi.stubEnv(name, undefined);
  onTestFinished(() => vi.unstubAllEnvs());
  return box;
}

describe('reading', () => {
  test.for(ALL)('%s is shown the same as every other format', (format) => {
    const box = plainShop();
    const { agent, id, file } = placeSession(box, format, STEPS);
    const tokens = (key) => (lacks(format, 'tokens') || lacks(format, key) ? 0 : 2 * TOKENS[key]);

    expect(box.json('sessions', 'show', file)).toEqual({
      agent,
      id,
      model: lacks(format, 'model') ? null : 'scripted',
      prompts: [STEPS[1].text, STEPS[6].text],
      edits: [box.path('src/price.js')],
      commands: [!lacks(format, 'results'), false].map((failed) => ({ command: 'npm test', failed })),
      tokens: { input: tokens('input'), output: tokens('output'), cached: tokens('cached') },
      moments: [{ kind: 'correction', quote: STEPS[6].text }],
    });
  });

  test.for(ALL)('%s gives each reply once, the changed lines, and times only where it has them', (format) => {
    const session = openTranscript(placeSession(shopHere(), format, STEPS).file);
    const [failure] = ofType('run', session);

    expect(ofType('reply', session).map(({ text }) => text)).toEqual(['Looking.', 'Done.']);
    expect(ofType('edit', session)[0]).toMatchObject({
      words: ['ceil'],
      change: { removed: 'floor', added: 'ceil' },
    });
    expect(session.untimed).toBe(lacks(format, 'times') || undefined);
    if (session.untimed)
      expect(session.events.map(({ at }) => at)).toEqual(session.events.map((_, i) => i + 1));
    if (lacks(format, 'results')) expect(failure.endedAt).toBeUndefined();
    else expect([failure.error, failure.endedAt > failure.at]).toEqual(['Error: off by one', true]);
  });

  test.for(IN_ONE_FILE)('%s reads the same with a BOM, CRLF or UTF-16, and under any name', (format) => {
    const box = shopHere();
    const { file } = placeSession(box, format, STEPS);
    const text = `\uFEFF${fs.readFileSync(file, 'utf8').replaceAll('\n', '\r\n')}`;
    const wide = () => Buffer.from(text, 'utf16le');
    for (const bytes of [text, text.replaceAll('\n', ''), wide(), wide().swap16(), wide().subarray(2)]) {
      box.write('../saved.db', bytes);
      expect({ ...openTranscript(box.path('../saved.db')), id: '' }).toEqual({
        ...openTranscript(file),
        id: '',
      });
    }
  });

  test.for(ALL)('%s cut at any byte gives the events up to there, or a clear error', async (format) => {
    const { file } = placeSession(shopHere(), format, STEPS);
    const bytes = fs.readFileSync(file);
    const outline = () =>
      openTranscript(file).events.map(({ type, at, text, command, path }) => [
        type,
        at,
        path ?? command ?? text,
      ]);
    const whole = outline();
    await fc.assert(
      fc.asyncProperty(fc.nat(bytes.length), async (length) => {
        // The copy of a database lasts until the event loop turns.
        await new Promise(setImmediate);
        fs.writeFileSync(file, bytes.subarray(0, length));
        try {
          const events = outline();
          // An edit counts until its result says that it failed.
          if (events.at(-1)?.[2].endsWith('theme.js')) events.pop();
          expect(events).toEqual(whole.slice(0, events.length));
        } catch (error) {
          if (!(error instanceof HeedError && error.message.includes(file))) throw error;
        }
      }),
      { ...SEEDED, numRuns: 100 },
    );
  });

  test.for(IN_ONE_FILE)('%s with values of the wrong type does not crash', (format) => {
    const { file } = placeSession(shopHere(), format, STEPS);
    const text = fs.readFileSync(file, 'utf8');
    const records = file.endsWith('.json') ? [text] : text.trim().split('\n');
    const wrong = fc.constantFrom(null, -1, 1e300, true, 'x', [], [null], [[]], {}, { toString: 1 });
    fc.assert(
      fc.property(fc.nat(12), wrong, fc.integer({ min: 13, max: 60 }), (first, value, every) => {
        let n = 0;
        saveLines(
          file,
          records.map((one) => JSON.parse(one, (_, own) => (n++ % every === first ? value : own))),
        );
        try {
          for (const { at } of openTranscript(file).events) expect(new Date(at).getTime()).toBeGreaterThan(0);
        } catch (error) {
          if (!(error instanceof HeedError)) throw error;
        }
      }),
      SEEDED,
    );
  });

  test.for(['codex', 'gemini document', 'copilot-chat', 'opencode export'])(
    'a long %s session loses nothing',
    (format) => {
      const steps = Array.from({ length: 60 }, (_, i) => [
        prompt(`Task ${i}`),
        reply(`${i}${'"é\\'.repeat(3_000)}`),
      ]).flat();
      const session = openTranscript(placeSession(shopHere(), format, steps).file);
      expect(session.events.map(({ text }) => text)).toEqual(steps.map(({ text }) => text.slice(0, 4_000)));
    },
  );

  test.for([
    ['is missing', undefined, 'does not exist'],
    ['is empty', '', 'is empty'],
    ['is binary', Buffer.from([1, 2, 0, 0, 3]), 'is binary'],
    ['is of another kind', '{"name": "shop", "messages": [{"hello": 1}]}', 'no format that heed knows'],
    ['is a damaged database', `SQLite format 3\0${'x'.repeat(600)}`, 'could not be read as a database'],
  ])('a file that %s is named, with the cause', ([, content, cause]) => {
    const box = plainShop(content === undefined ? {} : { 'chat.jsonl': content });
    const { status, stderr } = box.heed('sessions', 'show', 'chat.jsonl');
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(new RegExp(`^heed: chat.jsonl .*${cause}.*\\. .+\\n$`)),
    ]);
  });
});

describe('edits and commands', () => {
  const read = (format, steps, options) =>
    openTranscript(placeSession(shopHere(), format, steps, options).file);
  const changes = (session) => ofType('edit', session).map(({ path, change }) => [path, change]);

  /** A Codex session of these items, after a prompt. */
  function rollout(...payloads) {
    const { file } = placeSession(shopHere(), 'codex', [prompt('Go.')], { folder: '/shop' });
    for (const payload of payloads)
      fs.appendFileSync(file, `${JSON.stringify({ type: 'response_item', payload })}\n`);
    return openTranscript(file);
  }
  const call = (id, name, args) => ({
    type: 'function_call',
    call_id: id,
    name,
    arguments: JSON.stringify(args),
  });
  const output = (id, text) => ({ type: 'function_call_output', call_id: id, output: text });

  test('a change is quoted whole or not at all', () => {
    const session = read('claude-code', [
      edited('/a', 'x', 'y'.repeat(599)),
      edited('/a', 'x', 'y'.repeat(600)),
    ]);
    expect(changes(session)).toEqual([
      ['/a', { removed: 'x', added: 'y'.repeat(599) }],
      ['/a', undefined],
    ]);
  });

  test('each here-document goes to its own file, and a write that failed is none', () => {
    const line =
      "cat > a <<'EOF'\none\nEOF\ncd lib && cat <<EOF | tee b\ntwo\nEOF\npython3 - > c <<EOF\nprint(3)\nEOF";
    const session = read('codex', [ran(line), ran('sed -i s/a/b/ gone', { exit: 2 })], { folder: '/shop' });
    expect(changes(session)).toEqual([
      ['/shop/a', { removed: '', added: 'one' }],
      ['/shop/lib/b', { removed: '', added: 'two' }],
      ['/shop/lib/c', undefined],
    ]);
  });

  test('a patch that is given to the shell adds, moves and deletes', () => {
    const patch =
      '*** Begin Patch\n*** Add File: a\n+new\n*** Update File: b\n*** Move to: c\n@@\n same\n--x\n+y\n*** Delete File: d\n*** End Patch';
    const session = rollout(
      call('1', 'exec_command', { cmd: `cd lib && apply_patch <<'EOF'\n${patch}\nEOF` }),
    );
    expect(ofType('run', session)).toEqual([]);
    expect(changes(session)).toEqual([
      ['/shop/lib/a', { removed: '', added: 'new' }],
      ['/shop/lib/b', undefined],
      ['/shop/lib/c', { removed: '-x', added: 'y' }],
      ['/shop/lib/d', undefined],
    ]);
  });

  test('a command ends when a poll says so, and never if it has no result or was refused', () => {
    const session = rollout(
      call('1', 'exec_command', { cmd: 'npm test' }),
      output('1', 'Process running with session ID 7\nOutput:\nExit code: 0'),
      call('2', 'write_stdin', { session_id: 7 }),
      output('2', 'Process exited with code 1\nOutput:\nError: late'),
      call('3', 'exec_command', { cmd: 'echo x > a' }),
      output('3', 'exec command rejected by user'),
      call('4', 'shell', { command: ['git', 'commit', '-m', "it's done"] }),
    );
    expect(
      session.events.slice(1).map(({ actions, error, endedAt }) => [actions, error, endedAt > 0]),
    ).toEqual([
      [[['npm', 'test']], 'Error: late', true],
      [[['git', 'commit', '-m', "it's done"]], undefined, false],
    ]);
  });

  test('Windows paths and URIs survive', () => {
    const files = ['src\\a.js', 'D:\\b.js', 'file:///c%3A/My%20Shop/c.js', 'file:///home/d%20e.js'];
    const steps = [...files.map((file) => edited(file, 'a', 'b')), ran('echo x > f.js')];
    expect(changes(read('copilot-cli', steps, { folder: 'C:\\shop' })).map(([file]) => file)).toEqual([
      'C:\\shop\\src\\a.js',
      'D:\\b.js',
      'c:\\My Shop\\c.js',
      '/home/d e.js',
      'C:\\shop\\f.js',
    ]);
  });

  test("a subagent's work is marked, and what it was told is not the person's words", () => {
    const box = shopHere();
    const claude = sessionIn(box);
    claude.log('user', 'Go.');
    claude.subagent('helper').log('user', 'Look.');
    claude.subagent('helper').log('assistant', 'Seen.');
    const { id } = placeSession(box, 'opencode', [prompt('Go.')], { end: Date.now() - 100 });
    placeSession(box, 'opencode', [prompt('Look.'), reply('Seen.')], { id: 'helper', parent: id });

    const sessions = locateSessions(box.root, 0).map((located) =>
      readSession(located).events.map(({ text, subagent }) => [text, subagent]),
    );
    expect(sessions).toEqual(
      Array(2).fill([
        ['Go.', undefined],
        ['Seen.', 'helper'],
      ]),
    );
  });
});

describe('locating', () => {
  test.for(LOCATED)("%s: this work tree's sessions, and no namesake's", (format) => {
    const box = plainShop({ 'web/a.js': '', 'src/b.js': '' });
    box.git('worktree', 'add', '-q', 'trees/one');
    const place = (folder) => placeSession(box, format, SHORT, { folder: box.path(folder) }).id;
    const own = ['.', 'src'].map(place);
    ['../shop-2', '../shop-web', '../other/shop', '..', 'trees/one'].forEach(place);

    expect(listed(box).sort()).toEqual(own.toSorted());
    expect(box.json('sessions', 'show', own[1].slice(0, 8)).edits).toEqual([box.path('src/a.js')]);
  });

  test.for([
    ['claude-code', 'CLAUDE_CONFIG_DIR', '.claude'],
    ['codex', 'CODEX_HOME', '.codex'],
    ['opencode', 'XDG_DATA_HOME', '.local/share'],
    ['cursor database', 'XDG_CONFIG_HOME', '.config'],
    ['copilot-chat', 'APPDATA', '.config'],
  ])('%s is found where %s says', ([format, name, folder]) => {
    const box = plainShop();
    const { id } = placeSession(box, format, SHORT, { home: box.path('../elsewhere') });
    box.env[name] = box.path(`../elsewhere/${folder}`);
    expect(listed(box)).toEqual([id]);
  });

  test("an editor's folder on macOS, and a chat that only its window claims", () => {
    const box = plainShop();
    const options = { settings: 'Library/Application Support', early: true };
    const { id } = placeSession(box, 'cursor database', SHORT, options);
    placeSession(box, 'cursor database', SHORT, { ...options, folder: box.path('../other') });
    expect(listed(box)).toEqual([id]);
  });

  test('a session that two stores hold is found once, where more is known of it', () => {
    const box = shopHere();
    const { id, file } = placeSession(box, 'cursor database', SHORT);
    placeSession(box, 'cursor', SHORT, { id });
    expect(locateSessions(box.root, 0)).toMatchObject([{ id, file }]);
  });

  test('a store that cannot be read is reported, and hides no other', () => {
    const box = plainShop();
    const { id } = placeSession(box, 'codex', SHORT);
    fs.writeFileSync(placeSession(box, 'opencode', SHORT).file, 'damaged'.repeat(100));
    const { status, stdout, stderr } = box.heed('sessions');
    expect([status, stdout, stderr]).toEqual([
      0,
      expect.stringContaining(id.slice(0, 8)),
      expect.stringContaining('opencode.db'),
    ]);
  });

  test('the list is newest first, and takes --since, --agent and --limit', () => {
    const box = plainShop();
    for (const [format, id, days] of [
      ['codex', 'same-old', 40],
      ['gemini', 'same-recent', 3],
      ['codex', 'new', 0],
    ]) {
      const time = Date.now() / 1000 - days * 86_400;
      fs.utimesSync(placeSession(box, format, SHORT, { id }).file, time, time);
    }
    expect(listed(box)).toEqual(['new', 'same-recent']);
    expect(listed(box, '--since', '6w', '--agent', 'codex')).toEqual(['new', 'same-old']);
    expect(listed(box, '--limit', '1')).toEqual(['new']);
    expect(box.heed('sessions', '--since', 'soon').status).toBe(2);
    expect(box.heed('sessions', 'show', 'same').stderr).toContain('2 sessions begin with same');
    expect(box.heed('sessions', 'show', 'absent').stderr).toContain('neither a file nor the id');
  });

  test('a file is shown outside any repository, without its secrets', () => {
    const box = plainShop();
    const secret = `ghp_${'a1B2'.repeat(9)}`;
    const { file } = placeSession(box, 'codex', [
      prompt(`Remember that the key is ${secret}`),
      ran(`login ${secret}`),
    ]);
    const { stdout } = box.at('../home').heed('sessions', 'show', file);
    expect(stdout).toMatch(/1 prompt:[\s\S]*1 command:[\s\S]*remember: /);
    expect(stdout + box.heed('sessions').stdout).not.toContain('a1B2');
  });
});

describe('databases', () => {
  const copies = (box) => box.path('../home/state/copies');

  test.for(DATABASES)("%s: rows in a live writer's log are seen, and its files are left alone", (format) => {
    const box = plainShop();
    const { file, id: older } = placeSession(box, format, SHORT, { end: Date.now() - 1_000 });
    const database = openDatabase(file);
    onTestFinished(() => database.close());
    expect(listed(box)).toEqual([older]);
    const { id } = placeSession(box, format, [prompt('Only in the log.')], { database });
    const state = () =>
      box
        .files(path.dirname(file))
        .map((one) => [one, fs.statSync(one).ctimeMs, fs.readFileSync(one, 'hex')]);
    const before = state();

    expect(fs.readFileSync(file, 'latin1')).not.toContain('Only in the log.');
    expect(listed(box)).toEqual([id, older]);
    expect(box.json('sessions', 'show', file).prompts).toEqual(['Only in the log.']);
    expect(box.json('sessions', 'show', file, '--session', older.slice(0, 8)).id).toBe(older);
    expect(state()).toEqual(before);
    expect(fs.readdirSync(copies(box))).toEqual([]);
    for (const one of box.files('../home/state')) expect(box.read(one)).not.toContain('Only in the log.');
  });

  test("Cursor's store is copied once, and only for a window on this work tree and after a change", async () => {
    const box = shopHere();
    const copy = vi.spyOn(fs, 'copyFileSync');
    onTestFinished(() => copy.mockRestore());
    async function copiesMadeBy(work) {
      copy.mockClear();
      work(locateSessions(box.root, 0));
      await new Promise(setImmediate);
      return copy.mock.calls.length;
    }

    placeSession(box, 'cursor database', SHORT, { folder: box.path('../other') });
    expect(await copiesMadeBy((found) => expect(found).toEqual([]))).toBe(0);
    for (let i = 0; i < 3; i++) placeSession(box, 'cursor database', SHORT);
    expect(await copiesMadeBy((found) => found.map((one) => readSession(one)))).toBe(1);
    expect(await copiesMadeBy((found) => expect(found).toHaveLength(3))).toBe(0);
    expect(fs.readdirSync(copies(box))).toEqual([]);
  });

  test('the copy that a killed process left is removed', () => {
    const box = plainShop();
    const dead = box.must('sh', ['-c', 'echo $$']);
    for (const pid of [dead, process.pid]) box.write(`${copies(box)}/${pid}-x/copy.db`, 'x');
    box.heed('sessions');
    expect(fs.readdirSync(copies(box))).toEqual([`${process.pid}-x`]);
  });
});

test.for(LOCATED)('capture links a commit to its %s session', (format) => {
  const box = quietShop();
  const [before, after] = TRIES[0];
  box.write('src/price.js', box.read('src/price.js').replace(before, after));
  const { agent, id } = placeSession(box, format, [
    prompt('Make the total a whole number of cents.'),
    edited('src/price.js', before, after),
    reply('Done.'),
  ]);
  box.commit('Change the total');
  box.heed('capture');

  expect(summaries(box)).toHaveLength(1);
  expect(box.read(summaries(box)[0])).toContain(id);
  expect(box.read(summaries(box)[0])).toContain(`agent: ${agent}`);
});
