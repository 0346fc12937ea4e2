// Cursor, and Copilot Chat in VS Code.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { iso, render, saveJson, saveLines, saveRows, TOKENS } from './shared.mjs';
import { copilotEvents } from './terminals.mjs';

/** Makes the editor's storage for a window on the session's folder. */
function windowOf({ home, folder, settings = '.config' }, editor) {
  const storage = path.join(home, settings, editor, 'User/workspaceStorage', folder.replaceAll('/', '_'));
  saveJson(path.join(storage, 'workspace.json'), { folder: pathToFileURL(folder).href });
  return storage;
}

export function cursorTranscript({ home, folder, id, steps }) {
  const line = (role, block) => ({ role, message: { content: [block] } });
  const call = (name, input) => line('assistant', { type: 'tool_use', name, input });
  const slug = folder.slice(1).replace(/[^A-Za-z0-9]+/g, '-');
  return saveLines(
    path.join(home, '.cursor/projects', slug, 'agent-transcripts', id, `${id}.jsonl`),
    render(steps, {
      prompt: ({ text }) =>
        line('user', { type: 'text', text: `<open_files/>\n<user_query>\n${text}\n</user_query>` }),
      notice: ({ text }) => line('user', { type: 'text', text: `<attached_files>${text}</attached_files>` }),
      reply: ({ text }) => line('assistant', { type: 'text', text }),
      // With no results in the format, a failed edit could not be told from a good one.
      edit: ({ file, before, after, failed }) =>
        failed
          ? []
          : call('StrReplace', { path: path.resolve(folder, file), old_string: before, new_string: after }),
      run: ({ command }) => call('Shell', { command }),
    }),
  );
}

const CURSOR_SCHEMA = ['ItemTable', 'cursorDiskKV']
  .map((table) => `CREATE TABLE IF NOT EXISTS ${table} (key TEXT UNIQUE, value BLOB);`)
  .join('');

/** With `early`, as before version 3: only the window's own database says that the chat is its. */
export function cursorDatabase(session) {
  const { id, steps, database, early } = session;
  const storage = windowOf(session, 'Cursor');
  const bubble = ({ at, key }, type, fields) => ({ bubbleId: key, type, createdAt: iso(at), ...fields });
  const call = (step, name, args, fields) =>
    bubble(step, 2, {
      toolFormerData: { name, rawArgs: JSON.stringify(args), status: 'completed', ...fields },
    });
  const tokenCount = { inputTokens: TOKENS.input, outputTokens: TOKENS.output };
  const bubbles = render(steps, {
    prompt: (step) => bubble(step, 1, { text: step.text }),
    notice: (step) => bubble(step, 1, { text: step.text, isSimulatedMsg: true }),
    reply: (step) => bubble(step, 2, { text: step.text, tokenCount, modelInfo: { modelName: 'scripted' } }),
    edit: (step) =>
      call(
        step,
        'search_replace',
        { file_path: step.file, old_string: step.before, new_string: step.after },
        step.failed && { userDecision: 'rejected' },
      ),
    run: (step) =>
      call(
        step,
        'run_terminal_cmd',
        { command: step.command },
        { result: JSON.stringify({ output: step.output, exitCode: step.exit }) },
      ),
  });
  const composer = {
    createdAt: steps[0].at,
    fullConversationHeadersOnly: bubbles.map(({ bubbleId, type }) => ({ bubbleId, type })),
    workspaceIdentifier: early ? undefined : { id: path.basename(storage), uri: { fsPath: session.folder } },
  };
  const claim = ['composer.composerData', { allComposers: [{ composerId: id }] }];
  if (early) saveRows(path.join(storage, 'state.vscdb'), CURSOR_SCHEMA, { ItemTable: [claim] });
  const rows = [
    [`composerData:${id}`, composer],
    ...bubbles.map((one) => [`bubbleId:${id}:${one.bubbleId}`, one]),
  ];
  return saveRows(
    path.join(storage, '../../globalStorage/state.vscdb'),
    CURSOR_SCHEMA,
    { cursorDiskKV: rows },
    database,
  );
}

/** Each prompt begins a request, and the steps after it are its response. */
function requestsOf({ folder, steps }) {
  const requests = [];
  for (const { type, at, key, text, file, before, after, failed, command, output, exit } of steps) {
    const { response, result } = requests.at(-1) ?? {};
    if (type === 'prompt' || type === 'notice') {
      requests.push({
        requestId: key,
        timestamp: at,
        modelId: 'copilot/scripted',
        message: { text },
        isSystemInitiated: type === 'notice',
        response: [],
        result: { metadata: { toolCallRounds: [] }, usage: { promptTokens: 0, completionTokens: 0 } },
      });
    } else if (type === 'reply') {
      response.push({ value: text }, { kind: 'undoStop' });
      result.usage.promptTokens += TOKENS.input;
      result.usage.completionTokens += TOKENS.output;
    } else if (type === 'edit') {
      const filePath = path.resolve(folder, file);
      const args = JSON.stringify({ filePath, oldString: before, newString: after });
      result.metadata.toolCallRounds.push({
        toolCalls: [{ name: 'replace_string_in_file', arguments: args }],
      });
      if (!failed)
        response.push({ kind: 'textEditGroup', uri: { path: filePath }, edits: [[{ text: after }], []] });
    } else {
      const toolSpecificData = {
        commandLine: { original: command },
        terminalCommandState: { exitCode: exit, timestamp: at, duration: 1 },
        terminalCommandOutput: { text: output },
      };
      response.push({ kind: 'toolInvocationSerialized', toolCallId: key, toolSpecificData });
    }
  }
  return requests;
}

export function copilotChatDocument(session) {
  const chat = { responderUsername: 'Copilot', requests: requestsOf(session), sessionId: session.id };
  return saveJson(path.join(windowOf(session, 'Code'), 'chatSessions', `${session.id}.json`), chat);
}

export function copilotChatLog(session) {
  return saveLines(path.join(windowOf(session, 'Code'), 'chatSessions', `${session.id}.jsonl`), [
    { kind: 0, v: { creationDate: session.steps[0].at, sessionId: session.id, requests: [] } },
    ...requestsOf(session).flatMap(({ response, result, ...request }, n) => [
      { kind: 2, k: ['requests'], v: [{ ...request, response: [{ kind: 'progressMessage' }] }] },
      ...response.map((part, i) => ({ kind: 2, k: ['requests', n, 'response'], v: [part], i })),
      { kind: 1, k: ['requests', n, 'result'], v: result },
    ]),
  ]);
}

export function copilotChatEvents(session) {
  const file = path.join(windowOf(session, 'Code'), 'GitHub.copilot-chat/transcripts', `${session.id}.jsonl`);
  return saveLines(file, copilotEvents(session, { vscodeVersion: '1.0.0' }));
}
