// Where a rule comes from, and what the model already has. test/host/arrival.test.mjs has the same in the real client.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { bash, edit, quietShop, read, SQL_RULE, sessionIn, write } from './support/fixtures.mjs';
import { breakRule, learn, lintedShop, pastSession } from './support/learning.mjs';

const LINE = 'strict-equals';
const GUIDE = 'Tables are plural.';

/** A box whose hooks get more of the host's environment. */
const withEnv = (box, env) => Object.assign(box.at('.'), { env: { ...box.env, ...env } });

function shopWithChecklist() {
  const box = lintedShop();
  for (const name of ['isFree', 'isEmpty']) pastSession(box, ...breakRule(name));
  learn(box);
  return box;
}

/** A session whose records name their parents, as Claude Code's do. */
function chainedSession(box) {
  const session = sessionIn(box);
  const log = session.log.bind(session);
  session.leaf = null;
  session.log = (type, content) => {
    const uuid = randomUUID();
    log(type, content, { uuid, parentUuid: session.leaf });
    session.leaf = uuid;
  };
  return session;
}

test("rules and checklists are those of the file's project, and a compaction anywhere brings them again", () => {
  const box = shopWithChecklist();
  box.pattern('push', { commands: ['git push'] }, 'Push only to your fork.');
  const other = quietShop({ '.heed/patterns/sql.md': '---\npaths: [db/**]\n---\nUse the query builder.\n' });
  const session = sessionIn(withEnv(box, { CLAUDE_PROJECT_DIR: box.path('..') }));
  session.cwd = box.path('..');

  expect(session.start().stdout + session.batch(bash('ls')).text).toBe('');
  const first = session.batch(write('shop/db/a.js', 'x'));
  expect(first.held).toEqual([true]);
  for (const text of [SQL_RULE, LINE, box.root]) expect(first.text).toContain(text);
  const second = session.batch(write(other.path('db/a.js'), 'x'));
  expect(second).toMatchObject({ held: [true], text: expect.stringContaining('Use the query builder.') });
  expect(second.text).not.toContain(LINE);

  expect(session.batch(bash('cd shop && git push')).text).toContain('Push only to your fork.');

  session.cwd = box.root;
  expect(session.batch(write('db/b.js', 'x'))).toMatchObject({ held: [false], text: '' });
  session.cwd = box.path('..');
  session.start('compact');
  const again = session.batch(bash('cat shop/db/users.js')).text;
  for (const text of [SQL_RULE, LINE]) expect(again).toContain(text);
});

test("a file in a nested repository is also the outer project's, and a worktree's is not", () => {
  const box = quietShop({
    '.heed/patterns/vendor.md': '---\npaths: ["**/lib/**"]\n---\nPatch it upstream.\n',
  });
  box.git('init', '-q', 'vendor/lib');
  box.git('worktree', 'add', '-q', 'side');
  fs.rmSync(box.path('side/.heed/patterns/vendor.md'));
  const session = sessionIn(box);

  expect(session.batch(bash('mkdir side/lib; echo x > side/lib/a.js')).text).toBe('');
  expect(session.batch(write('vendor/lib/a.js', 'x')).text).toContain('Patch it upstream.');
  expect(session.batch(bash('echo x > side/db/a.js')).held).toEqual([true]);
});

test('a host that reports nothing is trusted to load its own rules at a read, but not before a write', () => {
  const box = quietShop({
    'CLAUDE.md': 'Be kind.\n',
    'AGENTS.md': '',
    'src/CLAUDE.md': `${GUIDE}\n`,
    'long/CLAUDE.md': Array.from({ length: 600 }, (_, i) => `Rule number ${i}.\n`).join(''),
    '.claude/rules/all.md': '---\nglobs: "src/**"\n---\nThe host loads this one at the start.\n',
  });
  for (const reading of [read('src/theme.js'), bash('grep accent src/theme.js')]) {
    const session = sessionIn(box);
    const text = session.start().text + session.batch(reading).text;
    expect(text).not.toMatch(/Be kind|plural/);
    expect(session.batch(edit('src/theme.js', 'teal', 'plum'))).toMatchObject({ held: [false], text: '' });
  }
  const session = sessionIn(box);
  const blind = session.batch(bash('echo x > src/new.js'));
  expect(blind).toMatchObject({ held: [true], text: expect.stringContaining(GUIDE) });
  expect(blind.text).not.toMatch(/Be kind|at the start/);
  expect(session.batch(write('src/other.js', 'x')).held).toEqual([false]);
  expect(session.batch(write('long/a.js', 'x')).text).toMatch(
    /read before you write here: .*long\/CLAUDE.md/,
  );
  expect(session.batch(write('long/b.js', 'x')).held).toEqual([false]);

  const inSrc = sessionIn(withEnv(box, { CLAUDE_PROJECT_DIR: box.path('src') }));
  expect(inSrc.batch(write('src/third.js', 'x')).held).toEqual([false]);
  const told = sessionIn(box);
  told.hook('InstructionsLoaded', { file_path: box.path('src/CLAUDE.md'), load_reason: 'nested_traversal' });
  expect(told.batch(write('src/fourth.js', 'x')).held).toEqual([false]);
  expect(told.subagent().batch(write('src/fifth.js', 'x')).held).toEqual([true]);
});

test('AGENTS.md is sent by heed only where the host is known not to have it', () => {
  const box = quietShop({ 'AGENTS.md': 'Use pnpm here.\n', 'src/AGENTS.md': `${GUIDE}\n` });
  const open = (AI_AGENT, reported) => {
    const session = sessionIn(withEnv(box, { AI_AGENT }));
    if (reported)
      session.hook('InstructionsLoaded', { file_path: box.path(reported), load_reason: 'session_start' });
    const texts = [session.start(), session.prompt('Go on'), session.batch(read('src/theme.js'))];
    return texts.map(({ text }) => text.match(/Use pnpm|plural/g)?.join() ?? '');
  };

  expect(open('claude-code_2-1-276_harness')).toEqual(['Use pnpm', '', 'plural']);
  expect(open('claude-code_2-1-358_harness', 'AGENTS.md')).toEqual(['', '', '']);
  expect(open(undefined, '../home/.claude/CLAUDE.md')).toEqual(['', 'Use pnpm', '']);
  expect(open(undefined)).toEqual(['', '', '']);
});

test('Codex is sent what lies past its limit for AGENTS.md', () => {
  const filler = Array.from(
    { length: 400 },
    (_, i) => `## Part ${i}\n\n${`Filler number ${i}. `.repeat(4)}\n`,
  );
  const head = filler
    .join('\n')
    .slice(0, 32 * 1024 - 5)
    .replace(/\n##[^#]*$/, '')
    .padEnd(32 * 1024 - 5, '\n');
  const box = quietShop({
    'AGENTS.md': `${head}\n## Last\n\nUse pnpm here.\n`,
    'src/AGENTS.md': `${GUIDE}\n`,
  });
  const hook = (step, fields) =>
    box.must(process.execPath, [`${box.plugin}/hooks/agent`, step], {
      env: { HEED_HOST: 'codex' },
      input: JSON.stringify({ session_id: 's', cwd: box.path('src'), ...fields }),
    });

  box.must(process.execPath, [box.bin, 'index'], { env: { HEED_HOST: 'codex' } });
  const start = hook('session-start', { source: 'startup' });
  expect(start).toContain('Use pnpm here.');
  expect(start).not.toContain('Filler');
  expect(hook('post-tool-use', { tool_name: 'Bash', tool_input: { command: 'cat theme.js' } })).toContain(
    GUIDE,
  );
});

test("rules and checklists follow a rewind, a fork and a subagent's compaction", () => {
  const box = shopWithChecklist();
  const sentAt = (session) => {
    const { text } = session.batch(read('db/users.js'));
    return [SQL_RULE, LINE].filter((one) => text.includes(one)).length;
  };
  const turn = (session) => {
    session.prompt('Go on');
    const sent = sentAt(session);
    session.log('assistant', 'Done. '.repeat(20_000));
    return sent;
  };
  const session = chainedSession(box);
  session.start();
  session.prompt('Hello');
  session.log('assistant', 'Hello');
  const early = session.leaf;
  expect([turn(session), turn(session)]).toEqual([2, 0]);

  const fork = Object.assign(chainedSession(box), { leaf: session.leaf });
  fork.start('fork');
  fs.copyFileSync(session.transcript, fork.transcript);
  expect(turn(fork)).toBe(0);

  session.leaf = early;
  session.prompt('A turn with no call');
  session.log('assistant', 'Yes');
  expect([turn(session), turn(session)]).toEqual([2, 0]);
  session.leaf = null;
  expect(turn(session)).toBe(2);

  const subagent = session.subagent();
  expect([sentAt(subagent), sentAt(subagent)]).toEqual([2, 0]);
  subagent.start('compact');
  expect([sentAt(subagent), turn(session)]).toEqual([2, 0]);
});

test("another server's tools bring the rules of the files that they are given", () => {
  const box = quietShop();
  const call = (name, input) => {
    const { held, text } = sessionIn(box).batch({ name: `mcp__${name}`, input, outcome: { content: 'OK' } });
    return held[0] ? 'held' : text.includes(SQL_RULE) ? 'sent' : text;
  };

  expect(call('fs__write_file', { path: box.path('db/new.js'), content: 'x' })).toBe('held');
  expect(call('ide__applyEdits', { edits: [{ filePath: 'db/users.js', newText: 'x' }] })).toBe('held');
  expect(call('serena__rename_symbol', { name_path: 'byId', relative_path: 'db/users.js' })).toBe('sent');
  expect(call('wiki__edit_page', { path: 'db/overview', text: 'x' })).toBe('');
  expect(call('web__fetch', { path: 'db/absent.js', file: 7, files: [null] })).toBe('');
});
