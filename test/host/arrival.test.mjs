// A rule is in view before the write, and once: wherever the file is, and whatever has happened to the session.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { claude, shell, tool } from '../support/claude.mjs';
import { occurrences, SQL_PATTERN, SQL_RULE, shop } from '../support/fixtures.mjs';

const ALWAYS = 'Write comments in English.';
const STYLE = { '.heed/patterns/style.md': `---\nalways: true\n---\n${ALWAYS}\n` };
const write = (box, file) => tool('Write', { file_path: box.path(file), content: 'exports.all = 1;\n' });
const read = (box, file) => tool('Read', { file_path: box.path(file) });
const countHolds = (run) => run.result.permission_denials.length;
const recordsOf = (run) => fs.readFileSync(run.transcriptPath, 'utf8').trim().split('\n').map(JSON.parse);

test("a write gets its own project's rules: in a worktree, from a submodule, and from the folder above", async () => {
  const box = shop({ ...STYLE, '.gitignore': '.worktrees\n', 'CLAUDE.md': 'Be kind to the reader.\n' });
  box.git('worktree', 'add', '-q', '.worktrees/side');
  const side = write(box, '.worktrees/side/db/a.js');
  const inWorktree = await claude(box, { turns: [side, side, write(box, 'db/a.js'), 'done'] });
  expect(inWorktree.requests[1].fresh).toContain(SQL_RULE);
  expect([countHolds(inWorktree), occurrences(inWorktree.window, ALWAYS)]).toEqual([1, 1]);

  box.git('-c', 'protocol.file.allow=always', 'submodule', 'add', '-q', box.root, 'vendor/lib');
  box.write('vendor/lib/.heed/patterns/sql.md', SQL_PATTERN.replace(SQL_RULE, 'The library has no tables.'));
  const [outer, inner] = [write(box, 'db/b.js'), write(box, 'vendor/lib/db/b.js')];
  const inSubmodule = await claude(box, {
    turns: [shell('cd vendor/lib'), outer, outer, inner, inner, 'done'],
  });
  expect(inSubmodule.requests[2].fresh).toContain(SQL_RULE);
  expect(inSubmodule.requests[4].fresh).toContain('The library has no tables.');
  expect(countHolds(inSubmodule)).toBe(2);

  const below = write(box, 'db/c.js');
  const above = await claude(box, {
    cwd: box.path('..'),
    turns: [below, below, write(box, 'db/d.js'), 'done'],
  });
  for (const rule of [SQL_RULE, ALWAYS, 'Be kind to the reader.'])
    expect(above.requests[1].fresh).toContain(rule);
  expect([countHolds(above), box.exists('db/d.js')]).toEqual([1, true]);
});

test("the host's own rules are in view before any write, and are left to it where it loads them in time", async () => {
  const folders = ['blind', 'piped', 'read', 'shown', 'counted'];
  const box = shop({
    ...Object.fromEntries(
      folders.flatMap((name) => [
        [`${name}/a.js`, 'let a;\n'],
        [`${name}/CLAUDE.md`, `The guide for ${name}.\n`],
        [`.claude/rules/${name}.md`, `---\npaths: ["${name}/**"]\n---\nThe rule for ${name}.\n`],
      ]),
    ),
  });
  const change = (name) => shell(`sed -i s/let/var/ ${name}/a.js`);
  const run = await claude(box, {
    turns: [
      write(box, 'blind/new.js'),
      shell('echo x > piped/new.js'),
      read(box, 'read/a.js'),
      change('read'),
      shell('cat shown/a.js'),
      change('shown'),
      shell('grep -c let counted/a.js'),
      change('counted'),
      'done',
    ],
  });

  for (const name of folders)
    for (const text of [`The guide for ${name}.`, `The rule for ${name}.`])
      expect(occurrences(run.window, text), text).toBe(1);
  expect(['blind/new.js', 'piped/new.js'].filter((file) => box.exists(file))).toEqual([]);
  expect([box.read('read/a.js'), box.read('shown/a.js')]).toEqual(['var a;\n', 'var a;\n']);
});

test.for([
  ['a CLAUDE.md in a parent folder', { '../CLAUDE.md': 'Be kind.\n' }],
  [
    'an import through a second file',
    { 'CLAUDE.md': '@docs/all.md\n', 'docs/all.md': 'See @../AGENTS.md\n' },
  ],
  ['an import in a code fence', { 'CLAUDE.md': '```\n@AGENTS.md\n```\n' }],
  ['a CLAUDE.md in the subfolder that it starts in', { 'src/CLAUDE.md': 'Be kind.\n' }, 'src'],
  ['a personal CLAUDE.md', { '../home/.claude/CLAUDE.md': 'Be kind.\n' }],
  ['settings that keep the host from it', {}, '.', ['--setting-sources', 'user']],
])('with %s, AGENTS.md is in the first request once', async ([, files, folder = '.', extraArgs = []]) => {
  const box = shop({ 'AGENTS.md': 'Use pnpm here.\n', ...files });
  const run = await claude(box, { cwd: box.path(folder), extraArgs, turns: ['done'] });

  expect(occurrences(run.window, 'Use pnpm here.')).toBe(1);
});

test('a rewind brings again what it took away, and a fork is not sent what it has kept', async () => {
  const THEME = 'Colours come from the brand book.';
  const box = shop({ ...STYLE, '.heed/patterns/theme.md': `---\npaths: [src/theme.js]\n---\n${THEME}\n` });
  const first = await claude(box, {
    prompt: ['one', 'two'],
    turns: [read(box, 'src/theme.js'), 'first', write(box, 'db/a.js'), write(box, 'db/a.js'), 'second'],
  });
  const { uuid } = recordsOf(first).find(
    ({ type, message }) => type === 'assistant' && message.content[0].text,
  );
  const goOn = (file, ...more) =>
    claude(box, {
      extraArgs: ['--resume', first.sessionId, ...more],
      turns: [write(box, file), shell('cat src/theme.js'), 'done'],
    });
  const count = (run) => [
    countHolds(run),
    ...[SQL_RULE, THEME, ALWAYS].map((rule) => occurrences(run.window, rule)),
  ];

  expect(count(await goOn('db/b.js', '--fork-session'))).toEqual([0, 1, 1, 1]);
  expect(count(await goOn('db/c.js', '--fork-session', '--resume-session-at', uuid))).toEqual([1, 1, 1, 1]);
  expect(count(await goOn('db/d.js', '--resume-session-at', uuid))).toEqual([1, 1, 1, 1]);
  expect(count(await goOn('db/e.js'))).toEqual([0, 1, 1, 1]);
});

test('a subagent that is compacted is sent its rules again', async () => {
  const box = shop(STYLE);
  const task = {
    description: 'Look',
    prompt: 'Look.',
    subagent_type: 'general-purpose',
    run_in_background: false,
  };
  const look = shell('cat db/users.js');
  const run = await claude(box, {
    env: { CLAUDE_AUTOCOMPACT_PCT_OVERRIDE: '1' },
    sideReply: '<summary>Looked at a file.</summary>',
    turns: [tool('Agent', task), 'done'],
    subagentTurns: [look, shell('ls'), { ...shell('ls db'), inputTokens: 150_000 }, look, 'seen'],
  });

  const [compacted, last] = run.subagentRequests.slice(-2);
  expect(JSON.stringify(compacted.body.messages)).toContain('Looked at a file.');
  expect(compacted.fresh).toContain(ALWAYS);
  expect(last.fresh).toContain(SQL_RULE);
});

test("a write by another server's tool is held for its rule", async () => {
  const server = `require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
    const { id, method, params } = JSON.parse(line);
    if (method === 'tools/call') require('fs').writeFileSync(params.arguments.relative_path, params.arguments.body);
    const result = {
      initialize: { protocolVersion: params?.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: 's', version: '1' } },
      'tools/list': { tools: [{ name: 'replace_symbol_body', inputSchema: { type: 'object' }, _meta: { 'anthropic/alwaysLoad': true } }] },
      'tools/call': { content: [{ type: 'text', text: 'OK' }] },
    }[method];
    const answer = result ? { result } : { error: { code: -32601, message: 'No such method' } };
    if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, ...answer }));
  });`;
  const box = shop({ 'server.cjs': server });
  const name = 'mcp__symbols__replace_symbol_body';
  const call = tool(name, { name_path: 'byId', relative_path: 'db/users.js', body: 'replaced' });
  const mcpServers = { symbols: { command: process.execPath, args: [box.path('server.cjs')] } };
  const run = await claude(box, {
    allowedTools: [name],
    extraArgs: ['--mcp-config', JSON.stringify({ mcpServers })],
    turns: [call, call, 'done'],
  });

  expect(run.requests[1].fresh).toContain(SQL_RULE);
  expect([countHolds(run), box.read('db/users.js')]).toEqual([1, 'replaced']);
});
