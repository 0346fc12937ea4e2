// VS Code, Windsurf and Cline's extension, through what `heed init --agent` wrote. None can be run without a window or a login.
import fs from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, onTestFinished, test } from 'vitest';
import { edited, placeSession, prompt } from './support/agents.mjs';
import { quietShop, SQL_RULE, summaries } from './support/fixtures.mjs';

function shopWith(hosts, files) {
  const box = quietShop(files);
  box.pattern('theme', { paths: ['src/theme.js'] }, 'Colours come from the brand book.');
  box.pattern('database', { errors: ['ECONNREFUSED'] }, 'Start the database first.');
  expect(box.heed('init', '--agent', ...hosts).status).toBe(0);
  fs.rmSync(box.path('.git/hooks/post-commit'), { force: true });
  return box;
}

const hooksIn = (box, file) => JSON.parse(box.read(file)).hooks;
const run = (box, line, payload) => box.run('sh', ['-c', line], { input: JSON.stringify(payload) });

function answerOf({ status, stdout, stderr }) {
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout || '{}');
}

const contextOf = (answer) =>
  answer.hookSpecificOutput?.additionalContext ?? answer.contextModification ?? '';

/** VS Code runs the hooks of every file in the folder, whatever their matchers. At most one may answer. */
function vscode(box, event, fields) {
  const name = { UserPromptSubmit: 'userPromptSubmitted' }[event] ?? event[0].toLowerCase() + event.slice(1);
  const payload = { hook_event_name: event, session_id: 's1', cwd: box.root, ...fields };
  const answers = fs
    .readdirSync(box.path('.github/hooks'))
    .flatMap((file) => hooksIn(box, `.github/hooks/${file}`)[name] ?? [])
    .map(({ bash }) => answerOf(run(box, bash, payload)))
    .filter((answer) => Object.keys(answer).length > 0);
  expect(answers.length).toBeLessThan(2);
  return answers[0] ?? {};
}

const devin = (box, event, fields) =>
  answerOf(
    run(box, hooksIn(box, '.devin/config.json')[event][0].hooks[0].command, {
      hook_event_name: event,
      session_id: 's1',
      ...fields,
    }),
  );

function cascade(box, event, tool_info) {
  const [{ command }] = hooksIn(box, '.windsurf/hooks.json')[event];
  const { status, stderr } = run(box, command, { agent_action_name: event, trajectory_id: 's1', tool_info });
  return { status, stderr };
}
const PASSES = { status: 0, stderr: '' };

/** The extension gives each parameter as text, and runs the script as a program. */
function cline(box, event, toolName, input, fields) {
  const text = ([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)];
  const call = { toolName, parameters: Object.fromEntries(Object.entries(input).map(text)) };
  const payload = { taskId: 't1', [event === 'PreToolUse' ? 'preToolUse' : 'postToolUse']: call, ...fields };
  return answerOf(run(box, `.clinerules/hooks/${event}`, payload));
}

test("VS Code is briefed, held and advised once, with Copilot CLI's hooks beside its own", () => {
  const box = shopWith(['vscode', 'copilot']);
  const transcript_path = box.path('../transcript.jsonl');
  const reply = (messageId) =>
    fs.appendFileSync(
      transcript_path,
      `${JSON.stringify({ type: 'assistant.message', data: { messageId } })}\n`,
    );
  const call = (event, tool_name, tool_input, tool_response) =>
    vscode(box, event, { transcript_path, tool_name, tool_input, tool_response });
  const replacements = [{ filePath: box.path('db/users.js'), oldString: 'a', newString: 'query(text)' }];
  const edit = () => call('PreToolUse', 'multi_replace_string_in_file', { replacements });
  const commit = () => call('PreToolUse', 'run_in_terminal', { command: 'git commit -am Half' });

  expect(contextOf(vscode(box, 'SessionStart', { source: 'new' }))).toContain('keeps notes');
  expect(contextOf(vscode(box, 'UserPromptSubmit', { prompt: 'See src/theme.js' }))).toContain('brand book');
  reply('first');
  expect(edit().hookSpecificOutput).toEqual({
    hookEventName: 'PreToolUse',
    permissionDecision: 'deny',
    permissionDecisionReason: expect.stringContaining(SQL_RULE),
  });
  expect(commit().hookSpecificOutput.permissionDecision).toBe('deny');
  reply('second');
  expect([commit(), edit()]).toEqual([{}, {}]);

  const failed = call('PostToolUse', 'run_in_terminal', { command: 'npm start' }, 'connect ECONNREFUSED');
  expect(contextOf(failed)).toContain('Start the database');
  expect(call('PostToolUse', 'manage_todo_list', { todoList: [] }, 'ECONNREFUSED')).toEqual({});
  const read = () => contextOf(call('PostToolUse', 'read_file', { filePath: box.path('src/theme.js') }, ''));
  expect(read()).toBe('');
  vscode(box, 'PreCompact', { trigger: 'auto' });
  expect(read()).toContain('brand book');
  expect(contextOf(vscode(box, 'SubagentStart', { agent_id: 'a1' }))).toContain('keeps notes');
  expect(box.heed('doctor').stdout).toMatch(/Copilot CLI is set up, and has not run.*VS Code runs heed's/s);
});

test("VS Code's commit gets a summary", () => {
  const box = shopWith(['vscode']);
  const [before, after] = [box.read('src/theme.js'), "exports.accent = 'magenta';\n"];
  vscode(box, 'SessionStart', { source: 'new' });
  const steps = [prompt('Recolour'), edited(box.path('src/theme.js'), before, after)];
  const { file } = placeSession(box, 'copilot-chat events', steps, { id: 's1' });
  box.write('src/theme.js', after);
  box.git('commit', '-qam', 'Recolour');

  const tool_input = { command: 'git commit -qam Recolour' };
  vscode(box, 'PostToolUse', { transcript_path: file, tool_name: 'run_in_terminal', tool_input });
  expect(box.read(summaries(box)[0])).toContain('agent: copilot-chat');
});

test("Windsurf's Devin Local is briefed, held once, and advised after an error", () => {
  const box = shopWith(['windsurf']);
  const write = {
    tool_name: 'write',
    tool_input: { file_path: box.path('db/a.js'), content: 'query(text)' },
  };

  expect(contextOf(devin(box, 'SessionStart', { source: 'startup' }))).toContain('keeps notes');
  expect(contextOf(devin(box, 'UserPromptSubmit', { prompt: 'See src/theme.js' }))).toContain('brand book');
  expect(devin(box, 'PreToolUse', write)).toEqual({
    decision: 'block',
    reason: expect.stringContaining(SQL_RULE),
  });
  expect(devin(box, 'PreToolUse', write)).toEqual({});
  const tool_response = { success: false, output: '', error: 'connect ECONNREFUSED' };
  const failed = { tool_name: 'exec', tool_input: { command: 'npm start' }, tool_response };
  expect(contextOf(devin(box, 'PostToolUse', failed))).toContain('Start the database');
  devin(box, 'PostCompaction', { summary: null });
  expect(devin(box, 'PreToolUse', write).decision).toBe('block');

  // heed cannot read this host's sessions, which is no failure.
  devin(box, 'UserPromptSubmit', { prompt: 'Remember that we never round before the end.' });
  box.git('commit', '--allow-empty', '-qm', 'Round');
  devin(box, 'PostToolUse', { tool_name: 'exec', tool_input: { command: 'git commit' } });
  expect(Object.values(box.json('doctor').hooks).filter(({ lastFailure }) => lastFailure)).toEqual([]);
  expect(summaries(box)).toEqual([]);
});

test("Windsurf's Cascade is held once by exit code 2, and what it was not shown does not count as seen", () => {
  const box = shopWith(['windsurf'], { '.heed/config.json': '{"format": 1, "hold": "never"}' });
  const edit = {
    file_path: box.path('db/users.js'),
    edits: [{ old_string: 'a', new_string: 'query(text)' }],
  };

  expect(cascade(box, 'pre_write_code', edit)).toEqual(PASSES);
  box.write('.heed/config.json', '{"format": 1}');
  const held = cascade(box, 'pre_write_code', edit);
  expect(held).toEqual({ status: 2, stderr: expect.stringMatching(/^\[heed\] Not run yet.*\n\n## /) });
  expect(held.stderr).toContain(SQL_RULE);
  expect(cascade(box, 'pre_write_code', edit)).toEqual(PASSES);
  expect(cascade(box, 'pre_write_code', { ...edit, file_path: box.path('db/other.js') })).toEqual(PASSES);
  const command = { command_line: 'echo x > theme.js', cwd: box.path('src') };
  expect(cascade(box, 'pre_run_command', command).stderr).toContain('brand book');
});

test("Cline's extension is briefed once, is never held, and is told to name the project to heed's tools", () => {
  const box = shopWith(['cline']);
  const edit = { path: box.path('db/users.js'), old_text: 'a', new_text: 'query(text)' };

  expect(cline(box, 'PreToolUse', 'editor', edit)).toEqual({
    cancel: false,
    contextModification: expect.stringMatching(/^\[heed\] From this.*joining strings/s),
  });
  expect(contextOf(cline(box, 'PostToolUse', 'editor', edit))).toContain('keeps notes');
  expect(cline(box, 'PostToolUse', 'read_files', { files: [edit.path] })).toEqual({ cancel: false });
  const commands = ['[ -d src ]', { command: 'touch', args: ['src/theme.js'] }];
  expect(contextOf(cline(box, 'PreToolUse', 'run_commands', { commands }))).toContain('brand book');
  expect(contextOf(cline(box, 'PostToolUse', 'heed__search', { query: 'a' }))).toContain(`"${box.root}"`);
  expect(cline(box, 'PostToolUse', 'heed__search', { query: 'a', cwd: box.root })).toEqual({ cancel: false });
});

test("a rule that blocks ends the task in Cline's extension", () => {
  const box = shopWith(['cline']);
  box.pattern('eval', { forbid: ['eval\\('], block: true }, 'Never evaluate text.');
  box.commit('Forbid eval');
  expect(cline(box, 'PreToolUse', 'editor', { path: 'src/a.js', new_text: 'eval(text);' })).toEqual({
    cancel: true,
    errorMessage: expect.stringContaining('Never evaluate'),
  });
});

test("a hold in Cline's command line does not outlast its reply, though each prompt restarts the count", () => {
  const box = shopWith(['cline']);
  const isHeld = (iteration, command) =>
    'overrideInput' in cline(box, 'PreToolUse', 'run_commands', { command }, { iteration, tool_call: {} });

  const held = [isHeld(1, 'touch a'), isHeld(2, 'touch db/a.js'), isHeld(2, 'touch b'), isHeld(1, 'touch c')];
  expect(held).toEqual([false, true, true, false]);
});

test('a read of some lines brings only the entries on the symbols there', () => {
  const box = shopWith(['vscode', 'windsurf'], {
    'src/a.js': 'function total() {\n}\n\nfunction label() {\n}\n',
  });
  box.pattern('total', { symbols: ['src/a.js::total'] }, 'Round once.');
  box.pattern('label', { symbols: ['src/a.js::label'] }, 'Escape later.');
  const sent = (answer) => contextOf(answer).match(/Round once|Escape later/g);

  const lines = { tool_name: 'read_file', tool_input: { filePath: 'src/a.js', startLine: 4, endLine: 5 } };
  expect(sent(vscode(box, 'PostToolUse', lines))).toEqual(['Escape later']);
  const first = { session_id: 's2', tool_name: 'read', tool_input: { file_path: 'src/a.js', limit: 3 } };
  expect(sent(devin(box, 'PostToolUse', first))).toEqual(['Round once']);
});

test('each is sent only the rule files that it does not load', () => {
  const names = [
    'AGENTS.md',
    'CLAUDE.md',
    '.cursorrules',
    '.github/copilot-instructions.md',
    '.clinerules/a.md',
  ];
  const files = Object.fromEntries(names.map((name, i) => [name, `Follow rule number ${i}.\n`]));
  const box = shopWith(['vscode', 'windsurf', 'cline'], files);
  const sent = (answer) => names.filter((_, i) => contextOf(answer).includes(`rule number ${i}`));

  expect(sent(vscode(box, 'SessionStart'))).toEqual(['.cursorrules', '.clinerules/a.md']);
  expect(sent(devin(box, 'SessionStart'))).toEqual(names.slice(3));
  expect(sent(cline(box, 'PostToolUse', 'search_codebase', {}))).toEqual(names.slice(1, 4));
});

test('bad input, and a clone without heed, never stop a call', () => {
  const box = shopWith(['vscode', 'windsurf', 'cline']);
  const fireAll = (input) => {
    const call = { tool_name: 'write', tool_input: input };
    expect([vscode(box, 'PreToolUse', call), devin(box, 'PreToolUse', call)]).toEqual([{}, {}]);
    expect(cascade(box, 'pre_write_code', input)).toEqual(PASSES);
    for (const tool of ['editor', 'run_commands'])
      expect(cline(box, 'PreToolUse', tool, input).cancel).toBeFalsy();
  };

  fireAll({ file_path: 7, edits: 'x', commands: [null, 7] });
  expect(box.json('doctor').ok).toBe(true);
  for (const host of ['vscode', 'windsurf', 'cline']) fs.rmSync(box.path(`.git/heed/${host}`));
  fireAll({ file_path: box.path('db/a.js'), content: 'x'.repeat(100_000) });
});

test.for([
  ['vscode', '.vscode/mcp.json', 'servers'],
  ['windsurf', '.devin/mcp_config.json', 'mcpServers'],
  ['cline', '../home/.cline/data/settings/cline_mcp_settings.json', 'mcpServers'],
])("%s's server searches the project", async ([host, file, key]) => {
  const box = shopWith([host]);
  const { command, args, env } = JSON.parse(box.read(file))[key].heed;
  const PATH = `${path.join(box.plugin, 'bin')}${path.delimiter}${box.env.PATH}`;
  // Cline's extension does not start a server in the project.
  const [cwd, named] = host === 'cline' ? [box.home, { cwd: box.root }] : [box.root];
  const client = new Client({ name: 'test', version: '1' });
  onTestFinished(() => client.close());
  await client.connect(new StdioClientTransport({ command, args, cwd, env: { ...box.env, ...env, PATH } }));

  const { content } = await client.callTool({
    name: 'search',
    arguments: { query: 'SQL parameters', ...named },
  });
  expect(content[0].text).toContain('Bind every parameter');
});
