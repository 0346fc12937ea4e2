/* Runs inside OpenCode, and turns its plugin calls into runs of heed's hooks. Only a hold ever throws. */

import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import type { Delivery } from '../../core/inject/deliver';
import type { LoadedFile } from '../../core/inject/loaded-at-start';
import { asObject, asString, dig, type Json, readTypedText } from '../../core/transcripts/values';
import { launcherCall } from '../../features/setup/launcher';

/** The parts of OpenCode's plugin interface that heed uses. */
interface OpenCode {
  directory: string;
  worktree: string;
  client: {
    session: { get(request: { path: { id: string } }): Promise<{ data?: { parentID?: string } }> };
    tui: { showToast(request: { body: { message: string; variant: 'info' } }): Promise<unknown> };
  };
}

interface ToolCall {
  tool: string;
  sessionID: string;
  args?: unknown;
}

interface PluginHooks {
  config(config: { instructions?: string[] }): Promise<void>;
  event(input: { event: { type: string; properties?: Json } }): Promise<void>;
  'chat.message'(input: { sessionID: string }, output: { message: Json; parts: Json[] }): Promise<void>;
  'chat.params'(input: { sessionID: string; agent: string; message: Json }): Promise<void>;
  'tool.execute.before'(call: ToolCall, output: { args: unknown }): Promise<void>;
  'tool.execute.after'(call: ToolCall, result: { output: string; metadata?: Json }): Promise<void>;
}

/** What a hook needs to know of a session, and OpenCode does not say with each call. */
interface SessionState {
  /** The session that the person started. It is another one for a subagent. */
  head?: string;
  /** It was made while this plugin ran, and so is not being resumed. */
  isNew?: boolean;
  hasStarted?: boolean;
  prompt?: string;
  /** Names the model's latest reply. */
  batch?: string;
  /** Text that waits for the next prompt or result. */
  unsent: (string | undefined)[];
}

const TIMEOUT_MS = 30_000;
const ACTING_TOOLS = ['bash', 'edit', 'multiedit', 'write', 'apply_patch'];

function runHook(cwd: string, hook: string, payload: Json): Promise<Delivery> {
  return new Promise((resolve) => {
    const line = `exec ${launcherCall('opencode')} ${hook}`;
    const child = execFile('sh', ['-c', line], { cwd, timeout: TIMEOUT_MS }, (_, answer) =>
      resolve(asObject(answer)),
    );
    // A hook that cannot start closes its input early.
    child.stdin?.on('error', () => {}).end(JSON.stringify(payload));
  });
}

/** The project's files that the globs of OpenCode's `instructions` setting name. It may also list addresses. */
function findInstructions(root: string, patterns: string[]): Promise<LoadedFile[]> {
  const globs = patterns.filter((one) => !/^(?:[~/]|\.\.\/|https?:)/.test(one)).map((one) => `:(glob)${one}`);
  if (globs.length === 0) return Promise.resolve([]);
  return new Promise((resolve) =>
    execFile('git', ['ls-files', '-zco', '--exclude-standard', '--', ...globs], { cwd: root }, (_, files) =>
      resolve(files.split('\0').flatMap((file) => (file ? { file } : []))),
    ),
  );
}

export function createHooks({ directory, worktree, client }: OpenCode): PluginHooks {
  const sessions = new Map<string, SessionState>();
  let loaded: LoadedFile[] = [];
  let lastRun: Promise<Delivery> = Promise.resolve({});

  function stateOf(id: string): SessionState {
    const state = sessions.get(id) ?? { unsent: [] };
    sessions.set(id, state);
    return state;
  }

  async function findHead(id: string): Promise<string> {
    const parent = (await client.session.get({ path: { id } })).data?.parentID;
    return parent ? findHead(parent) : id;
  }

  /** OpenCode runs a reply's calls at once. Their hooks take turns, so that a commit waits for a held edit. */
  function fire(hook: string, id: string, fields: Json): Promise<Delivery> {
    const state = stateOf(id);
    lastRun = lastRun
      .then(async () => {
        state.head ??= await findHead(id);
        const { head, prompt, batch } = state;
        const origin = { cwd: directory, session_id: head, agent_id: head === id ? undefined : id };
        const reply = await runHook(directory, hook, { ...origin, prompt, batch, ...fields });
        if (reply.notice)
          client.tui.showToast({ body: { message: reply.notice, variant: 'info' } }).catch(() => {});
        return reply;
      })
      .catch(() => ({}));
    return lastRun;
  }

  async function start(id: string, source: string): Promise<void> {
    const state = stateOf(id);
    state.hasStarted = true;
    state.unsent.push((await fire('session-start', id, { source, loaded })).text);
  }

  const withUnsent = (id: string, { text }: Delivery): string =>
    [...stateOf(id).unsent.splice(0), text].filter(Boolean).join('\n\n');

  return {
    async config({ instructions = [] }) {
      loaded = await findInstructions(worktree, instructions);
    },
    async event({ event: { type, properties } }) {
      if (type === 'session.created') stateOf(asString(dig(properties, 'info', 'id'))).isNew = true;
      else if (type === 'session.compacted') await start(asString(properties?.sessionID), 'compact');
    },
    async 'chat.message'({ sessionID }, { message, parts }) {
      const state = stateOf(sessionID);
      if (!state.hasStarted) await start(sessionID, state.isNew ? 'startup' : 'resume');
      state.prompt = readTypedText(parts.filter(({ type, synthetic }) => type === 'text' && !synthetic));
      const text = withUnsent(sessionID, await fire('prompt', sessionID, {}));
      // Parts are ordered by their ids. A synthetic one reaches the model, and is not shown as the person's.
      const id = `${parts.at(-1)?.id ?? `prt_${randomUUID()}`}heed`;
      if (text) parts.push({ id, sessionID, messageID: message.id, type: 'text', text, synthetic: true });
    },
    async 'chat.params'({ sessionID, agent, message }) {
      // Another agent's request, such as the one for a title, may come in the middle of a batch.
      if (agent === message.agent) stateOf(sessionID).batch = randomUUID();
    },
    async 'tool.execute.before'({ tool, sessionID }, { args }) {
      if (!ACTING_TOOLS.includes(tool)) return;
      const { hold, text } = await fire('pre-tool-use', sessionID, { tool, input: args });
      // OpenCode gives the model an error's message as the call's result.
      if (hold) throw new Error(text);
    },
    async 'tool.execute.after'({ tool, sessionID, args }, result) {
      if (tool !== 'read' && !ACTING_TOOLS.includes(tool)) return;
      const fields = { tool, input: args, output: result.output, failed: Boolean(result.metadata?.exit) };
      const text = withUnsent(sessionID, await fire('post-tool-use', sessionID, fields));
      if (text) result.output += `\n\n<system-reminder>\n${text}\n</system-reminder>`;
    },
  };
}
