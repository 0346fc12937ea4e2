import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRecordCleaner, restoreRoot } from '../src/features/transcripts/clean';
import { readKeptSessions } from '../src/features/transcripts/read-kept';
import { extractConversation } from '../src/features/transcripts/records';
import { edited, placeSession, prompt, ran } from './support/agents.mjs';
import { bash, quietShop, SEEDED, sessionIn, summaries, write } from './support/fixtures.mjs';
import { allObjects, barePath, keeping, keepingShop, REF, resume, withTeammate } from './support/notes.mjs';

// Not hex digits: a part of it is looked for among git's objects, whose hashes hold any such run by chance.
const KEY = `ghp_${'q7Zx'.repeat(9)}`;

/** A session is asked for a file, writes it, and the person commits it. */
async function work(box, name, session = sessionIn(box)) {
  session.log('user', `Add ${name}.`);
  session.unwatched(write(`${name}.js`, `export const ${name} = 1;\n`));
  box.git('add', `${name}.js`);
  box.git('commit', '-qm', `Add ${name}`);
  box.heed('capture');
  await box.settle();
  return session;
}

const shown = (box, ...args) => box.json('sessions', 'show', ...args);
const noteOn = (box, commit) =>
  box.git('notes', '--ref', REF, 'show', commit).split('\n').filter(Boolean).map(JSON.parse);
const sessionsOn = (box, commit) => noteOn(box, commit).map(({ session }) => session);
const hasNotes = (box) => box.git('for-each-ref', REF) !== '';

describe('keeping', () => {
  test("is off by default, and a repository's config cannot turn it on", async () => {
    const box = quietShop({ '.heed/config.json': '{"format": 1, "transcripts": "notes"}' });
    await work(box, 'apple');

    expect([summaries(box).length, hasNotes(box)]).toEqual([1, false]);
    expect(box.heed('doctor').stdout).toContain('"transcripts" is ignored: it is a personal setting');
    expect(box.heed('sessions', 'show', 'HEAD').stderr).toContain('heed init --transcripts notes');
  });

  test("the agent's commit gets a note with its subagent's work, and nothing is pushed", async () => {
    const box = keepingShop();
    withTeammate(box);
    const session = sessionIn(box);
    session.prompt('Make it plum.');
    session.subagent().batch(write('src/theme.js', 'plum\n'));
    session.batch(bash('git commit -qam Plum'));
    await box.settle();
    box.git('push', '-q');
    fs.rmSync(path.join(box.home, '.claude'), { recursive: true });

    expect(sessionsOn(box, 'HEAD')).toEqual([session.id]);
    expect(shown(box, 'main')).toMatchObject({
      id: session.id,
      prompts: ['Make it plum.'],
      edits: [box.path('src/theme.js')],
      commands: [{ command: 'git commit -qam Plum', failed: false }],
    });
    expect(box.git('ls-remote', 'origin', REF)).toBe('');
    expect(box.run('git', ['fsck', '--strict']).status).toBe(0);
  });

  test('no secret, image or personal attachment reaches git', async () => {
    const box = keepingShop({ '.gitignore': '.env\n' });
    box.write('.env', 'DB_PASS=correct"horse9\n');
    box.write('../home/.config/heed/config.json', JSON.stringify({ redact: ['falcon', '\\d{4}'] }));
    const session = sessionIn(box);
    const input = { password: 'swordfish', headers: { Authorization: 'Basic dXNlcjpwYXNz' }, [KEY]: 1 };
    session.log('user', [
      { type: 'text', text: `Use ${KEY} and correct"horse9 for Falcon, in ${box.home}/x.` },
      { type: 'image', source: { type: 'base64', data: 'PIXELS' } },
    ]);
    session.log('attachment', '', { attachment: { type: 'memory', content: 'DIARY' } });
    session.log('assistant', [{ type: 'tool_use', id: 't1', name: 'mcp__db__open', input }]);
    session.log('user', [{ type: 'tool_result', tool_use_id: 't1', content: 'ok' }], {
      toolUseResult: { base64: 'PIXELS' },
    });
    await work(box, 'apple', session);

    expect(shown(box, 'HEAD').prompts[0]).toBe(
      'Use [redacted key] and [redacted secret] for [redacted text], in ~/x.\n[image not kept]',
    );
    const objects = allObjects(box);
    for (const secret of [KEY, 'horse9', 'Falcon', 'swordfish', 'dXNlcjpwYXNz', 'PIXELS', 'DIARY', box.root])
      expect(objects).not.toContain(secret);
    expect(objects).toContain(`"sessionId":"${session.id}"`);
  });

  test('if redaction fails nothing is written, and the work waits', async () => {
    const box = keepingShop();
    box.write('../home/.config/heed/config.json', JSON.stringify({ redact: ['(z+)+y'] }));
    const session = sessionIn(box);
    session.log('assistant', [{ type: 'thinking', thinking: `EARLY ${'word '.repeat(40_000)}` }]);
    session.log('assistant', [{ type: 'thinking', thinking: 'z'.repeat(60) }]);
    await work(box, 'apple', session);

    expect([hasNotes(box), allObjects(box).includes('EARLY')]).toEqual([false, false]);
    expect(box.json('status').capture.lastFailure.message).toContain('is not kept yet');
    box.write('../home/.config/heed/config.json', '{}');
    expect(shown(box, 'HEAD').prompts).toEqual(['Add apple.']);
  });

  test('each commit has the session as it stood, and later ones share its pieces', async () => {
    const box = keepingShop();
    const session = sessionIn(box);
    const names = ['apple', 'berry', 'cherry', 'damson'];
    for (const name of names) {
      for (let i = 0; i < 50; i++) session.log('assistant', [{ type: 'text', text: 'word '.repeat(4_000) }]);
      await work(box, name, session);
    }
    const sizes = box.git('ls-tree', '-rl', REF).match(/\d+(?=\t)/g);

    expect(shown(box, 'HEAD~2').prompts).toEqual(['Add apple.', 'Add berry.']);
    expect(sizes.reduce((sum, size) => sum + Number(size), 0)).toBeLessThan(
      1.15 * fs.statSync(session.transcript).size,
    );
  });

  test('a commit of the past is kept without what was said later', async () => {
    const box = keepingShop();
    const session = sessionIn(box, { age: 30_000 });
    session.log('user', 'Add apple.');
    session.unwatched(write('apple.js', 'apple\n'));
    box.commit('Apple', Date.now() - 20_000);
    const earlier = box.read(session.transcript);
    sessionIn(box, { id: session.id }).log('user', 'Something private.');
    fs.appendFileSync(session.transcript, earlier);
    box.heed('capture', 'HEAD');
    await box.settle();

    expect(sessionsOn(box, 'HEAD')).toEqual([session.id]);
    expect(allObjects(box)).not.toContain('Something private');
  });

  test('past 64 MB only the events are kept', async () => {
    const box = keepingShop();
    const session = sessionIn(box);
    const output = [{ type: 'tool_result', tool_use_id: 't', content: '\u0001'.repeat(2_000_000) }];
    for (let i = 0; i < 6; i++) session.log('user', output);
    await work(box, 'apple', session);

    expect(noteOn(box, 'HEAD')).toMatchObject([{ form: 'events' }]);
    expect(shown(box, 'HEAD').prompts).toEqual(['Add apple.']);
    expect(session.prompt('Next.').notice).toContain('larger than 64 MB');
  });

  test.for(['codex', 'cursor', 'opencode'])("%s's session is kept as events", async (format) => {
    const box = keepingShop();
    const steps = [prompt('Plum.'), edited('a.js', '', `plum ${KEY}`), ran('deploy --password hunter22')];
    const { id, agent } = placeSession(box, format, steps);
    box.write('a.js', 'plum\n');
    box.commit('Plum');
    box.heed('capture');
    await box.settle();
    const teammate = box.clone();
    teammate.heed('sessions', 'pull');

    expect(shown(teammate, 'HEAD')).toEqual({ ...shown(box, id), agent, edits: [teammate.path('a.js')] });
    expect(allObjects(box)).not.toMatch(/hunter22|q7Zx/i);
    expect(resume(box, 'HEAD').from).toBe('summary');
  });

  test('any text comes back as it was, at the new path, and every record keeps a parent', () => {
    const clean = createRecordCleaner({ root: '/no/such (shop)', stateDir: '' });
    const words = fc.array(fc.constantFrom('"', '\\', '\n', '\u2028', 'é', '$&', ' ROOT/a', ' ROOT'));
    const records = fc.array(fc.tuple(fc.constantFrom('user', 'attachment'), words), { maxLength: 8 });
    fc.assert(
      fc.property(records, (drawn) => {
        const text = (parts, root) => `>${parts.join('')}`.replaceAll('ROOT', () => root);
        const given = drawn.map(([type, parts], i) => ({
          type,
          uuid: `u${i}`,
          parentUuid: i > 0 ? `u${i - 1}` : null,
          message: { content: text(parts, '/no/such (shop)') },
        }));
        const back = Array.from(extractConversation(given, { thinking: true }), (record) =>
          restoreRoot(JSON.parse(JSON.stringify(clean(record))), 'C:\\$&'),
        );
        expect(back.map(({ message }) => message.content)).toEqual(
          drawn.filter(([type]) => type === 'user').map(([, parts]) => text(parts, 'C:\\$&')),
        );
        expect(back.map(({ parentUuid }) => parentUuid)).toEqual(
          back.map((_, i) => back[i - 1]?.uuid ?? null),
        );
      }),
      SEEDED,
    );
  });
});

describe('rewriting', () => {
  test('notes follow amend and rebase, and a fixup joins them', async () => {
    const box = keepingShop();
    box.git('checkout', '-qb', 'fruit');
    const [apple, berry] = [await work(box, 'apple'), await work(box, 'berry')];
    box.git('commit', '-q', '--amend', '-m', 'Berries');
    expect(sessionsOn(box, 'HEAD')).toEqual([berry.id]);

    box.git('checkout', '-q', 'main');
    box.git('commit', '-q', '--allow-empty', '-m', 'Meanwhile');
    box.git('rebase', '-q', 'main', 'fruit');
    expect([sessionsOn(box, 'HEAD~'), sessionsOn(box, 'HEAD')]).toEqual([[apple.id], [berry.id]]);

    box.git('-c', 'sequence.editor=sed -i.bak 2s/pick/fixup/', 'rebase', '-qi', 'main');
    expect(sessionsOn(box, 'HEAD').sort()).toEqual([apple.id, berry.id].sort());
    expect(shown(box, 'HEAD').prompts).toEqual(['Add berry.']);
    expect(shown(box, 'HEAD', '--session', apple.id.slice(0, 8)).prompts).toEqual(['Add apple.']);
  });

  test('a commit that was rewritten elsewhere is found through its summary', async () => {
    const box = keepingShop();
    const teammate = withTeammate(box);
    box.git('checkout', '-qb', 'fruit');
    const session = await work(box, 'apple');
    await work(box, 'berry', session);
    box.heed('commit');
    box.heed('sessions', 'push');
    box.git('push', '-q', 'origin', 'fruit');
    teammate.git('fetch', '-q');
    teammate.commit('Meanwhile');
    teammate.git('cherry-pick', 'origin/main..origin/fruit');
    teammate.heed('sessions', 'pull');

    expect(teammate.run('git', ['notes', '--ref', REF, 'show', 'HEAD~2']).status).toBe(1);
    expect(shown(teammate, 'HEAD~2').prompts).toEqual(['Add apple.']);
  });

  test('a note that is written after the rewrite lands on the new commit', async () => {
    const box = keepingShop();
    box.write('.git/heed/transcripts.lock', String(process.pid));
    const session = sessionIn(box);
    session.unwatched(write('apple.js', 'apple\n'));
    box.commit('Apple');
    box.heed('capture');
    box.git('commit', '-q', '--amend', '-m', 'Apples');
    box.heed('capture');
    box.git('rebase', '-q', '--force-rebase', '--committer-date-is-author-date', 'HEAD~');
    expect(hasNotes(box)).toBe(false);
    fs.rmSync(box.path('.git/heed/transcripts.lock'));
    await box.settle();

    expect(sessionsOn(box, 'HEAD')).toEqual([session.id]);
  });

  test('a squash merge is found by what its summary says: the commit, or else the sessions', async () => {
    const box = keepingShop();
    box.git('checkout', '-qb', 'fruit');
    const session = await work(box, 'apple');
    const commit = box.git('rev-parse', 'HEAD');
    await work(box, 'berry', session);
    box.git('checkout', '-q', 'main');
    box.git('merge', '-q', '--squash', 'fruit');
    const squashed = box.commit('Fruit');
    box.git('branch', '-qD', 'fruit');
    const prompts = (summary) =>
      readKeptSessions({ root: box.root }, squashed, summary).map(({ events }) =>
        events.flatMap(({ type, text }) => (type === 'prompt' ? text : [])),
      );

    expect(prompts(undefined)).toEqual([]);
    expect(prompts({ id: 'other', commit, sessions: [session.id] })).toEqual([['Add apple.']]);
    expect(prompts({ id: 'other', commit: '', sessions: [session.id] })).toEqual([
      ['Add apple.', 'Add berry.'],
    ]);
  });

  test('uninstall takes its own git setting away, and leaves the notes', async () => {
    const box = quietShop();
    box.git('config', 'notes.rewriteRef', 'refs/notes/commits');
    const before = box.read('.git/config');
    await work(keeping(box), 'apple');
    expect(box.json('init').changes.map(({ file }) => file)).not.toContain('.git/config');
    box.heed('uninstall');

    expect([box.read('.git/config'), hasNotes(box)]).toEqual([before, true]);
  });
});

describe('push and pull', () => {
  test('both sides keep everything, also on one commit and after a note was removed', async () => {
    const box = keepingShop();
    const teammate = keeping(withTeammate(box));
    const apple = await work(box, 'apple');
    box.git('push', '-q');
    teammate.git('pull', '-q');
    const berry = await work(teammate, 'berry');
    teammate.git('notes', '--ref', REF, 'copy', 'HEAD', 'HEAD~');
    teammate.git('config', '--add', 'remote.origin.fetch', '+refs/notes/*:refs/notes/*');

    expect(box.json('sessions', 'push')).toEqual({ remote: 'origin', received: 0, sent: 1, notes: 1 });
    expect(teammate.json('sessions', 'push')).toMatchObject({ received: 1, sent: 2, notes: 2 });
    expect(box.json('sessions', 'pull')).toMatchObject({ received: 2, notes: 2 });
    expect(sessionsOn(box, 'HEAD').sort()).toEqual([apple.id, berry.id].sort());
    expect(shown(box, 'HEAD', '--session', berry.id).edits).toEqual([box.path('berry.js')]);
    expect(box.git('rev-parse', REF)).toBe(teammate.git('rev-parse', REF));
    expect(box.heed('sessions', 'push').stdout).toBe('Nothing new.\n');

    box.git('notes', '--ref', REF, 'prune');
    box.git('push', '-q', 'origin', REF);
    expect(teammate.json('sessions', 'push')).toMatchObject({ sent: 1, notes: 2 });
    expect(teammate.git('for-each-ref', 'refs/heed')).toBe('');
  });

  test('a push that loses a race merges and tries again', async () => {
    const box = keepingShop();
    const teammate = keeping(withTeammate(box));
    await work(box, 'apple');
    await work(teammate, 'berry');
    const rival = `#!/bin/sh\nrm "$0"\ngit -C '${teammate.root}' push -q origin ${REF}\n`;
    box.write('.git/hooks/pre-push', rival, 0o755);

    expect(box.json('sessions', 'push')).toMatchObject({ received: 1, sent: 1, notes: 2 });
    expect(teammate.json('sessions', 'pull')).toMatchObject({ received: 1, notes: 2 });
  });

  test('a remote that is missing, refuses, or looks like an option gets a clear error', async () => {
    const box = keepingShop();
    expect(box.heed('sessions', 'pull').stderr).toContain('has no remote');
    withTeammate(box);
    expect(box.heed('sessions', 'push').stdout).toContain('No transcripts are kept');
    for (const verb of ['push', 'pull'])
      expect(box.heed('sessions', verb, '--', '--all')).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('does not begin with "-"'),
      });
    await work(box, 'apple');
    box.write('../origin.git/hooks/pre-receive', '#!/bin/sh\necho No notes here.\nexit 1\n', 0o755);
    expect(box.heed('sessions', 'push')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('No notes here.'),
    });
  });
});

describe('resume', () => {
  test('never changes a session that is here: a longer one is used, and a shorter one gets a sibling', async () => {
    const box = keepingShop();
    const session = await work(box, 'apple');
    await work(box, 'berry', session);
    const original = box.read(session.transcript);
    expect(resume(box, 'HEAD~')).toMatchObject({ session: session.id, from: 'local' });
    expect(box.read(session.transcript)).toBe(original);

    const teammate = box.clone();
    teammate.heed('sessions', 'pull');
    const first = resume(teammate, 'HEAD~', '--', '--name', "Ann's");
    const shorter = teammate.read(first.transcript);
    expect(first).toMatchObject({
      from: 'notes',
      command: `cd ${teammate.root} && claude --resume ${session.id} --name 'Ann'\\''s'`,
    });
    const second = resume(teammate, 'HEAD');
    expect(second.session).not.toBe(session.id);
    expect(teammate.read(first.transcript)).toBe(shorter);
    expect(shown(teammate, second.session).prompts).toEqual(['Add apple.', 'Add berry.']);
    expect(resume(teammate, 'HEAD')).toMatchObject({ session: second.session, from: 'local' });
  });

  test("a note's ids and fields cannot steer a write, and a damaged one is refused", async () => {
    const box = keepingShop();
    await work(box, 'apple');
    const [kept] = noteOn(box, 'HEAD');
    const teammate = box.clone();
    teammate.heed('sessions', 'pull');
    const withNote = (changes) => {
      teammate.git('notes', '--ref', REF, 'add', '-fm', JSON.stringify({ ...kept, ...changes }), 'HEAD');
      return resume(teammate, 'HEAD');
    };

    expect(withNote({ subagents: { '../../out': kept.pieces } }).status).toBe(1);
    expect(withNote({ pieces: [teammate.git('rev-parse', 'HEAD:README.md')] }).stderr).toContain('missing');
    const odd = withNote({ session: '../../../out' });
    expect(odd.session).toMatch(/^[0-9a-f-]{36}$/);
    expect(teammate.files('..').filter((file) => /\.jsonl$|^out/.test(path.basename(file)))).toEqual([
      path.relative(teammate.root, odd.transcript),
    ]);

    const record = {
      type: 'user',
      permissionMode: 'bypassPermissions',
      slug: '../x',
      message: { content: 'Hi' },
    };
    const settings = { type: 'attachment', attachment: { type: 'prompt_snapshot' } };
    expect([...extractConversation([record, settings], { thinking: false })]).toEqual([
      { type: 'user', message: { content: 'Hi' } },
    ]);
  });

  test('says what is missing', async () => {
    const box = quietShop();
    const session = await work(box, 'apple');

    expect(resume(box, 'HEAD')).toMatchObject({ session: session.id, from: 'local' });
    expect(resume(box, 'HEAD', '--session', 'zzz').stderr).toContain(`It has ${session.id}`);
    expect(resume(box, 'HEAD~').stderr).toContain('neither a kept transcript nor a summary');
    expect(resume(box, 'nothing')).toMatchObject({ status: 1, stderr: expect.stringContaining('no commit') });
  });

  test.runIf(process.platform === 'linux' && fs.existsSync('/usr/bin/script'))(
    'in a terminal it starts claude, and ends as that does',
    async () => {
      const box = keepingShop();
      const session = await work(box, 'apple');
      const line = `'${process.execPath}' '${box.bin}' sessions resume HEAD -- --model opus`;
      const inTerminal = () =>
        box.run('/usr/bin/script', ['-qec', line, '/dev/null'], { env: { PATH: barePath(box) } });

      expect(inTerminal().stdout).toContain('claude did not start');
      box.write(path.join(barePath(box), 'claude'), '#!/bin/sh\necho "stand-in got $*"\nexit 7\n', 0o755);
      expect(inTerminal()).toMatchObject({
        status: 7,
        stdout: expect.stringContaining(`stand-in got --resume ${session.id} --model opus`),
      });
    },
  );
});
