// The other agents' adapters, through the lines that `heed init --agent` wrote. test/host/agents.test.mjs runs the real agents.
import fs from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, onTestFinished, test } from 'vitest';
import { patchOf } from './support/clients/codex.mjs';
import { occurrences, quietShop, SQL_RULE, sessionIn, summaries } from './support/fixtures.mjs';

const HOOKS = {
  codex: '.codex/hooks.json',
  gemini: '.gemini/settings.json',
  copilot: '.github/hooks/heed.json',
  cursor: '.cursor/hooks.json',
};
const COMMON = {
  codex: (event) => ({ hook_event_name: event, session_id: 's1', turn_id: 't1' }),
  gemini: (event) => ({ hook_event_name: event, session_id: 's1' }),
  copilot: () => ({ sessionId: 's1', timestamp: Date.now() }),
  cursor: (event) => ({ hook_event_name: event, conversation_id: 's1', cwd: undefined }),
};

/** Returns the function that fires one of the host's events, and gives the last line of the answer. */
function hostIn(box, host) {
  expect(box.heed('init', '--agent', host).status).toBe(0);
  fs.rmSync(box.path('.git/hooks/post-commit'), { force: true });
  const { hooks } = JSON.parse(box.read(HOOKS[host]));
  return (event, fields, input = JSON.stringify({ cwd: box.root, ...COMMON[host](event), ...fields })) => {
    const [entry] = hooks[event];
    const line = entry.bash ?? (entry.hooks?.[0] ?? entry).command;
    const { status, stdout, stderr } = box.run('sh', ['-c', line], { input });
    // Cursor is told "no opinion" by exit code 1, and never by an answer without a verdict.
    expect({ status, stderr }).toEqual({ status: host === 'cursor' && !stdout ? 1 : 0, stderr: '' });
    if (host === 'cursor' && event === 'preToolUse' && stdout)
      expect(JSON.parse(stdout).permission).toBe('deny');
    return JSON.parse(stdout.trim().split('\n').at(-1) || '{}');
  };
}

const contextOf = (answer) =>
  answer.hookSpecificOutput?.additionalContext ?? answer.additionalContext ?? answer.additional_context ?? '';
const cursorWrite = (box, file, content = 'query(text)') => ({
  tool_name: 'Write',
  tool_input: { file_path: box.path(file), content },
});

test('Cursor is briefed, held once, and advised after a read and an error', () => {
  const box = quietShop();
  box.pattern('theme', { paths: ['src/theme.js'] }, 'Colours come from the brand book.');
  box.pattern('database', { errors: ['ECONNREFUSED'] }, 'Start the database first.');
  const fire = hostIn(box, 'cursor');

  expect(fire('sessionStart', { composer_mode: 'agent' }).additional_context).toContain('keeps notes');
  // It could not be shown this, so the entry must not count as seen.
  expect(fire('beforeSubmitPrompt', { prompt: 'Change db/users.js' })).toEqual({ continue: true });
  const held = fire('preToolUse', cursorWrite(box, 'db/users.js'));
  expect(held).toMatchObject({ permission: 'deny', agent_message: expect.stringContaining(SQL_RULE) });
  const shell = { tool_name: 'Shell', tool_input: { command: 'npm start', working_directory: box.root } };
  expect(
    fire('postToolUseFailure', {
      ...shell,
      failure_type: 'permission_denied',
      error_message: 'ECONNREFUSED',
    }),
  ).toEqual({});
  expect(fire('preToolUse', cursorWrite(box, 'db/users.js', 'reworded'))).toEqual({});

  const read = { tool_name: 'Read', tool_input: { file_path: box.path('src/theme.js') }, tool_output: '{}' };
  expect(contextOf(fire('postToolUse', read))).toContain('brand book');
  const tool_output = JSON.stringify({ exitCode: 1, stdout: 'connect ECONNREFUSED' });
  expect(contextOf(fire('postToolUse', { ...shell, tool_output }))).toContain('Start the database');
  expect(fire('postToolUse', read)).toEqual({});
  fire('preCompact', { trigger: 'auto' });
  expect(contextOf(fire('postToolUse', read))).toContain('brand book');
});

test("Cursor's commit gets a summary, and its question comes with a later result", () => {
  const box = quietShop({ '.heed/config.json': '{"format": 1, "ask": "commits"}' });
  const fire = hostIn(box, 'cursor');
  const slug = box.root.match(/[A-Za-z0-9]+/g).join('-');
  const transcript_path = path.join(box.home, '.cursor/projects', slug, 'agent-transcripts/s1/s1.jsonl');
  const contents = "exports.accent = 'magenta';\n";
  const records = [
    { role: 'user', message: { content: [{ type: 'text', text: '<user_query>Recolour</user_query>' }] } },
    {
      role: 'assistant',
      message: {
        content: [{ type: 'tool_use', name: 'Write', input: { path: box.path('src/theme.js'), contents } }],
      },
    },
  ];
  fire('sessionStart', { transcript_path });
  box.write(transcript_path, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
  box.write('src/theme.js', contents);
  box.git('commit', '-qam', 'Recolour');
  const result = {
    transcript_path,
    tool_name: 'Shell',
    tool_input: { command: 'git commit -qam Recolour' },
    tool_output: '{"exitCode":0}',
  };

  fire('postToolUse', result);
  expect(box.read(summaries(box)[0])).toContain('agent: cursor');
  fire('beforeSubmitPrompt', { transcript_path, prompt: 'Thanks' });
  expect(contextOf(fire('postToolUse', result))).toContain('may have taught something');
  expect(fire('postToolUse', result)).toEqual({});
});

test('advice before a call reaches Gemini with the result, once', () => {
  const box = quietShop({ '.heed/config.json': '{"format": 1, "hold": "never"}' });
  const fire = hostIn(box, 'gemini');
  const call = { tool_name: 'write_file', tool_input: { file_path: 'db/new.js', content: 'query(text)' } };

  expect(fire('BeforeTool', call)).toEqual({ systemMessage: expect.stringContaining('Bind every') });
  expect(contextOf(fire('AfterTool', call))).toContain(SQL_RULE);
  expect(fire('AfterTool', call)).toEqual({});
});

test('a read of some lines brings only the entries on the symbols there', () => {
  const box = quietShop({ 'src/cart.js': 'function total() {\n}\n\nfunction label() {\n}\n' });
  box.pattern('total', { symbols: ['src/cart.js::total'] }, 'Round once.');
  box.pattern('label', { symbols: ['src/cart.js::label'] }, 'Escape later.');
  const sent = (answer) => contextOf(answer).match(/Round once|Escape later/g);

  const tool_input = { file_path: 'src/cart.js', end_line: 2 };
  const gemini = hostIn(box, 'gemini')('AfterTool', { tool_name: 'read_file', tool_input });
  expect(sent(gemini)).toEqual(['Round once']);
  const toolArgs = { path: 'src/cart.js', view_range: [4, -1] };
  const copilot = hostIn(box, 'copilot')('postToolUse', { sessionId: 's2', toolName: 'view', toolArgs });
  expect(sent(copilot)).toEqual(['Escape later']);
});

test("a patch, or another host's write, is not held for a line that it keeps", () => {
  const box = quietShop({ 'src/log.js': 'console.log(a);\n' });
  box.pattern('logs', { forbid: ['console\\.log'] }, 'Use the logger.');
  const [codex, cursor] = [hostIn(box, 'codex'), hostIn(box, 'cursor')];
  const patching = (hunk) => {
    const command = `*** Begin Patch\n*** Update File: src/log.js\n@@\n${hunk}\n*** End Patch`;
    return codex('PreToolUse', { tool_name: 'apply_patch', tool_input: { command } }).hookSpecificOutput;
  };
  expect(patching(' console.log(a);\n+run();')).toBeUndefined();
  expect(patching('-console.log(a);\n+if (a)\n+  console.log(a);')).toBeUndefined();
  expect(cursor('preToolUse', cursorWrite(box, 'src/log.js', 'run();\nconsole.log(a);\n'))).toEqual({});
  expect(patching(' console.log(a);\n+console.log(a);').permissionDecision).toBe('deny');
});

test('a patch of many files is held once, with each entry once, and its retry passes', () => {
  const box = quietShop();
  box.pattern('theme', { paths: ['src/theme.js'] }, 'Colours come from the brand book.');
  box.pattern('logs', { paths: ['db/**'], forbid: ['console\\.log'] }, 'Never log a query.');
  const folders = Array.from({ length: 12 }, (_, i) => `area${i}`);
  for (const folder of folders)
    box.pattern(folder, { paths: [`${folder}/**`] }, `Mind ${folder}. `.repeat(70));
  const fire = hostIn(box, 'codex');
  const files = [
    'README.md',
    'db/a.js',
    'db/b.js',
    'src/theme.js',
    ...folders.map((folder) => `${folder}/a.js`),
  ];
  const edits = files.map((file) => [
    file,
    'old',
    file === 'src/theme.js' ? 'console.log(x)' : 'fresh words',
  ]);
  const call = { tool_name: 'apply_patch', tool_input: { command: patchOf(...edits) } };

  const { permissionDecision, permissionDecisionReason: reason } = fire(
    'PreToolUse',
    call,
  ).hookSpecificOutput;
  expect(permissionDecision).toBe('deny');
  for (const part of ['[heed]', SQL_RULE, 'brand book']) expect(occurrences(reason, part), part).toBe(1);
  expect(reason).not.toContain('Never log');
  expect(reason.length).toBeLessThan(5_000);
  const retry = fire('PreToolUse', call).hookSpecificOutput;
  expect(retry.permissionDecision).toBeUndefined();
  expect(retry.additionalContext).toContain('Mind area');
});

test('a patch given to the shell, and a command in another folder, are held too', () => {
  const box = quietShop();
  const command = `cd db && apply_patch <<'EOF'\n${patchOf(['users.js', 'a', 'b c'])}\nEOF`;
  const codex = hostIn(box, 'codex')('PreToolUse', { tool_name: 'Bash', tool_input: { command } });
  expect(codex.hookSpecificOutput.permissionDecisionReason).toContain(SQL_RULE);
  const tool_input = { command: 'echo x > a.js', dir_path: 'db' };
  const gemini = hostIn(box, 'gemini')('BeforeTool', {
    session_id: 's2',
    tool_name: 'run_shell_command',
    tool_input,
  });
  expect(gemini.reason).toContain(SQL_RULE);
});

test('each host is sent the rule files that it does not load, in one repository', () => {
  const names = [
    'AGENTS.md',
    'CLAUDE.md',
    'CLAUDE.local.md',
    '.cursorrules',
    '.github/copilot-instructions.md',
  ];
  const box = quietShop(Object.fromEntries(names.map((name, i) => [name, `Follow rule number ${i}.\n`])));
  const sent = (text) => names.filter((_, i) => text.includes(`rule number ${i}`));
  const but = (...loaded) => names.filter((name) => !loaded.includes(name));
  const gemini = hostIn(box, 'gemini');

  expect(sent(contextOf(hostIn(box, 'codex')('SessionStart')))).toEqual(but('AGENTS.md'));
  expect(sent(contextOf(hostIn(box, 'copilot')('sessionStart')))).toEqual([
    'CLAUDE.local.md',
    '.cursorrules',
  ]);
  expect(sent(contextOf(hostIn(box, 'cursor')('sessionStart')))).toEqual(
    but('AGENTS.md', 'CLAUDE.md', '.cursorrules'),
  );
  expect(sent(sessionIn(box).start().text)).toEqual(but('CLAUDE.md', 'CLAUDE.local.md'));
  expect(sent(contextOf(gemini('SessionStart')))).toEqual(names);
  box.write('GEMINI.md', 'See @./CLAUDE.md\n');
  box.write('../home/.gemini/settings.json', '{"context": {"fileName": ["AGENTS.md", "GEMINI.md"]}}');
  expect(sent(contextOf(gemini('SessionStart')))).toEqual(but('AGENTS.md', 'CLAUDE.md'));
});

test("Codex gets a sub-project's AGENTS.md only if it did not start there", () => {
  const box = quietShop({ 'src/AGENTS.md': 'Export one thing a file.\n' });
  const fire = hostIn(box, 'codex');
  const afterReading = (session) => {
    fire('SessionStart', session);
    const tool_input = { command: `cat ${box.path('src/price.js')}` };
    return contextOf(fire('PostToolUse', { ...session, tool_name: 'Bash', tool_input, tool_response: '' }));
  };

  expect(afterReading({ session_id: 'root' })).toContain('Export one thing');
  expect(afterReading({ session_id: 'below', cwd: box.path('src') })).toBe('');
});

test('what the person asks to have remembered is put to the agent', () => {
  const box = quietShop();
  const fire = hostIn(box, 'copilot');
  const answer = fire('userPromptSubmitted', { prompt: 'Remember that we never round before the end.' });
  expect(contextOf(answer)).toContain('never round before the end');
});

test.for([
  [
    'codex',
    'PreToolUse',
    { tool_name: 'apply_patch', tool_input: { command: patchOf(['db/a.js', 'a', 'b']) } },
  ],
  ['gemini', 'BeforeTool', { tool_name: 'write_file', tool_input: { file_path: 'db/a.js', content: 'b' } }],
  ['copilot', 'preToolUse', { toolName: 'create', toolArgs: '{"path": "db/a.js", "file_text": "b"}' }],
  ['cursor', 'preToolUse', { tool_name: 'Write', tool_input: { file_path: 'db/a.js', content: 'b' } }],
])('%s: bad input, and a heed that is moved, broken or gone, never block a call', ([host, event, call]) => {
  const box = quietShop();
  const fire = hostIn(box, host);
  for (const input of ['', '{', '[]', '{"session_id": 1}']) expect(fire(event, {}, input)).toEqual({});
  expect(fire(event, { tool_name: 7, toolName: 7, tool_input: null })).toEqual({});

  const file = `.git/heed/${host}`;
  const launcher = box.read(file);
  box.write('../crash', 'process.exit(2);');
  for (const hook of [box.path('../gone'), box.path('../crash')]) {
    box.write(file, launcher.replace(/^hook=.*/m, `hook='${hook}'`));
    expect(fire(event, call)).toEqual({});
  }
  fs.rmSync(box.path(file));
  expect(fire(event, call)).toEqual({});
  box.write(file, launcher);
  expect(JSON.stringify(fire(event, call))).toContain('"deny"');
});

test("Copilot CLI's hooks do not answer VS Code, which runs them with another protocol", () => {
  const box = quietShop();
  const input = JSON.stringify({ hook_event_name: 'SessionStart', session_id: 's1', cwd: box.root });
  expect(hostIn(box, 'copilot')('sessionStart', {}, input)).toEqual({});
  expect(box.json('doctor').ok).toBe(true);
});

test("Cursor's server serves the project, wherever it is started", async () => {
  const box = quietShop();
  hostIn(box, 'cursor');
  const { command, args } = JSON.parse(box.read('.cursor/mcp.json')).mcpServers.heed;
  const filled = args.map((arg) => arg.replace(/\$\{workspaceFolder\}/, box.root));
  const client = new Client({ name: 'test', version: '1' });
  onTestFinished(() => client.close());
  await client.connect(new StdioClientTransport({ command, args: filled, cwd: box.home, env: box.env }));

  const { content } = await client.callTool({ name: 'search', arguments: { query: 'SQL parameters' } });
  expect(content[0].text).toContain('Bind every parameter');
});
