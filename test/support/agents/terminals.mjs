// The agents that run in a terminal and keep a file for each session.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { iso, patchOf, render, save, saveJson, saveLines, TOKENS } from './shared.mjs';

export function claudeCode({ home, folder, id, steps }) {
  const line = (type, at, message, extra) => ({
    type,
    timestamp: iso(at),
    cwd: folder,
    sessionId: id,
    message,
    ...extra,
  });
  const call = ({ at, key }, name, input, content, failed) => [
    line('assistant', at, { content: [{ type: 'tool_use', id: key, name, input }] }),
    line('user', at + 1, { content: [{ type: 'tool_result', tool_use_id: key, content, is_error: failed }] }),
  ];
  const usage = {
    input_tokens: TOKENS.input - TOKENS.cached - 5,
    cache_creation_input_tokens: 5,
    cache_read_input_tokens: TOKENS.cached,
    output_tokens: TOKENS.output,
  };
  return saveLines(
    path.join(home, '.claude/projects', folder.replace(/[^A-Za-z0-9]/g, '-'), `${id}.jsonl`),
    render(steps, {
      prompt: ({ at, text }) => line('user', at, { content: text }),
      notice: ({ at, text }) => line('user', at, { content: text }, { isMeta: true }),
      reply: ({ at, key, text }) =>
        [{ type: 'thinking' }, { type: 'text', text }].map((block) =>
          line('assistant', at, { id: key, model: 'scripted', usage, content: [block] }),
        ),
      edit: (step) =>
        call(
          step,
          'Edit',
          { file_path: step.file, old_string: step.before, new_string: step.after },
          '',
          step.failed,
        ),
      run: (step) => call(step, 'Bash', { command: step.command }, step.output, step.exit !== 0),
    }),
  );
}

export function codex({ home, folder, id, steps }) {
  const line = (type) => (at, payload) => ({ timestamp: iso(at), type, payload });
  const [event, item] = [line('event_msg'), line('response_item')];
  const message = (at, role, text) =>
    item(at, { type: 'message', role, content: [{ type: 'input_text', text }] });
  const call = ({ at, key }, type, fields, output) => [
    item(at, { type, call_id: key, ...fields }),
    item(at + 1, { type: `${type}_output`, call_id: key, output }),
  ];
  let replies = 0;
  return saveLines(path.join(home, '.codex/sessions/2026/01/02', `rollout-2026-01-02T03-04-05-${id}.jsonl`), [
    line('session_meta')(steps[0].at, { id, cwd: folder }),
    line('turn_context')(steps[0].at, { model: 'scripted' }),
    ...render(steps, {
      prompt: ({ at, text }) => [
        message(at, 'user', text),
        event(at, { type: 'user_message', message: text }),
      ],
      notice: ({ at, text }) => message(at, 'user', `# AGENTS.md instructions\n${text}`),
      reply({ at, text }) {
        replies++;
        const total = {
          input_tokens: replies * TOKENS.input,
          cached_input_tokens: replies * TOKENS.cached,
          output_tokens: replies * TOKENS.output,
        };
        const tokens = event(at, { type: 'token_count', info: { total_token_usage: total } });
        return [
          event(at, { type: 'agent_message', message: text }),
          message(at, 'assistant', text),
          tokens,
          tokens,
        ];
      },
      edit: (step) =>
        call(
          step,
          'custom_tool_call',
          { name: 'apply_patch', input: patchOf(step) },
          step.failed
            ? 'apply_patch verification failed: no such lines'
            : '{"output":"","metadata":{"exit_code":0}}',
        ),
      run: (step) =>
        call(
          step,
          'function_call',
          { name: 'shell', arguments: JSON.stringify({ command: ['bash', '-lc', step.command] }) },
          `Exit code: ${step.exit}\nOutput:\n${step.output}`,
        ),
    }),
  ]);
}

function geminiMessages(steps) {
  const message = ({ at, key }, type, fields) => ({
    id: key,
    timestamp: iso(at),
    type,
    content: '',
    ...fields,
  });
  const call = (step, name, args, status, output) => {
    const result = [{ functionResponse: { response: { output } } }];
    const toolCalls = [{ id: `call-${step.key}`, name, args, status, result, timestamp: iso(step.at + 1) }];
    return message(step, 'gemini', { toolCalls });
  };
  const tokens = { ...TOKENS, output: TOKENS.output - 2, thoughts: 2 };
  return render(steps, {
    prompt: (step) =>
      message(step, 'user', { content: `${step.text}\n--- Content from referenced files ---\nx` }),
    notice: (step) =>
      message(step, 'user', { content: [{ text: `<session_context>${step.text}</session_context>` }] }),
    reply: (step) => message(step, 'gemini', { content: step.text, model: 'scripted', tokens }),
    edit: (step) =>
      call(
        step,
        'replace',
        { file_path: step.file, old_string: step.before, new_string: step.after },
        step.failed ? 'error' : 'success',
      ),
    run: (step) =>
      call(
        step,
        'run_shell_command',
        { command: step.command },
        'success',
        `Output: ${step.output}\nExit Code: ${step.exit}`,
      ),
  });
}

const hashOf = (folder) => createHash('sha256').update(folder).digest('hex');

export function geminiDocument({ home, folder, id, steps }) {
  const chat = { sessionId: id, projectHash: hashOf(folder), messages: geminiMessages(steps) };
  return saveJson(path.join(home, '.gemini/tmp', chat.projectHash, `chats/session-${id}.json`), chat);
}

export function geminiLog({ home, folder, id, steps }) {
  const project = path.join(home, '.gemini/tmp', `${path.basename(folder)}-${hashOf(folder).slice(0, 4)}`);
  save(path.join(project, '.project_root'), folder);
  return saveLines(path.join(project, `chats/session-${id}.jsonl`), [
    { sessionId: id, projectHash: hashOf(folder) },
    ...geminiMessages(steps).flatMap((message) => [
      { ...message, toolCalls: undefined },
      { $set: { lastUpdated: message.timestamp } },
      message,
    ]),
  ]);
}

/** `start` is what `session.start` says of the program that writes the stream. */
export function copilotEvents({ id, steps }, start) {
  const event = (type, at, data) => ({ type, data, timestamp: iso(at) });
  const call = ({ at, key }, toolName, args, end) => [
    event('tool.execution_start', at, { toolCallId: key, toolName, arguments: args }),
    event('tool.execution_complete', at + 1, { toolCallId: key, ...end }),
  ];
  const replies = steps.filter(({ type }) => type === 'reply').length;
  const usage = {
    inputTokens: replies * TOKENS.input,
    cacheReadTokens: replies * TOKENS.cached,
    outputTokens: replies * TOKENS.output,
  };
  return [
    event('session.start', steps[0].at, { sessionId: id, selectedModel: 'scripted', ...start }),
    ...render(steps, {
      prompt: ({ at, text }) =>
        event('user.message', at, { content: text, transformedContent: `Today. ${text}` }),
      notice: ({ at, text }) => event('user.message', at, { content: text, source: 'skill-review' }),
      reply: ({ at, text }) => event('assistant.message', at, { content: text, outputTokens: TOKENS.output }),
      edit: (step) =>
        call(
          step,
          'edit',
          { path: step.file, old_str: step.before, new_str: step.after },
          { success: !step.failed },
        ),
      run: (step) =>
        call(
          step,
          'bash',
          { command: step.command },
          { success: true, result: { content: `${step.output}\n<exited with exit code ${step.exit}>` } },
        ),
    }),
    event('session.shutdown', steps.at(-1).at + 1, { modelMetrics: { scripted: { usage } } }),
  ];
}

export function copilotCli(session) {
  const file = path.join(session.home, '.copilot/session-state', session.id, 'events.jsonl');
  return saveLines(file, copilotEvents(session, { context: { cwd: session.folder } }));
}
