import type { Call } from '../../inject/cue';
import type { Delivery } from '../../inject/deliver';
import { attempt } from '../../state/files';
import { type HookName, noteFailure, noteSuccess } from '../../state/health';
import { noteInjected } from '../../state/injected';
import { findProject, type Project } from '../../state/project';
import { editOf, stringOf, textOf } from '../../transcripts/claude-code/records';
import { failOpen, readStdin, writeStdout } from '../runtime';

/** The prefix that the host gives this plugin's MCP tools. */
export const OWN_TOOL = 'mcp__plugin_heed_heed__';

/** What the host sends a hook. Checked by hand, because zod would add a tenth to each run. */
export type Payload = Record<string, unknown>;

export interface HookEvent {
  project: Project;
  name: string;
  cwd: string;
  session: string;
  /** Set inside a subagent. */
  agent?: string;
  transcript: string;
  payload: Payload;
}

export interface Reply extends Delivery {
  /** Further fields of `hookSpecificOutput`. */
  specific?: Record<string, unknown>;
}

export function objectOf(value: unknown): Payload {
  return value && typeof value === 'object' && !Array.isArray(value) ? (value as Payload) : {};
}

/** The one boundary of a hook: whatever happens inside, it exits 0 and prints JSON or nothing. */
export function runHook(
  hook: HookName,
  defaultEvent: string,
  handle: (event: HookEvent) => Reply | undefined,
): void {
  let payload: Payload = {};
  attempt(() => {
    payload = objectOf(JSON.parse(readStdin().trim()));
  });
  attempt(() => {
    const cwd = stringOf(payload.cwd) || process.cwd();
    const project = findProject(cwd);
    if (!project) return;
    const session = stringOf(payload.session_id);
    if (!session) return noteFailure(project, hook, 'its input was not a hook event with a session_id');
    const name = stringOf(payload.hook_event_name) || defaultEvent;
    const agent = stringOf(payload.agent_id) || undefined;
    failOpen(project, hook, () => {
      const reply = handle({
        project,
        name,
        cwd,
        session,
        agent,
        transcript: stringOf(payload.transcript_path),
        payload,
      });
      if (reply) writeStdout(format(name, reply));
      if (reply?.text) noteInjected(project, reply.text);
      noteSuccess(project, hook);
    });
  });
}

function format(hookEventName: string, { text, notice, hold, specific }: Reply): string {
  const fields = hold
    ? { permissionDecision: 'deny', permissionDecisionReason: text }
    : text
      ? { additionalContext: text }
      : specific;
  if (!fields && !notice) return '';
  return JSON.stringify({
    hookSpecificOutput: fields && { hookEventName, ...fields },
    systemMessage: notice,
  });
}

/** Several deliveries as one. */
export function merge(...parts: (Delivery | undefined)[]): Delivery {
  const notices = parts.flatMap((part) => part?.notice?.slice('heed: '.length) ?? []);
  return {
    text: parts.flatMap((part) => part?.text ?? []).join('\n\n') || undefined,
    notice: notices.length > 0 ? `heed: ${notices.join('; ')}` : undefined,
  };
}

export function callOf({ tool_name, tool_input, tool_response }: Payload): Call | undefined {
  const input = objectOf(tool_input);
  if (tool_name === 'Bash')
    return { type: 'command', command: stringOf(input.command), output: responseText(tool_response) };
  if (tool_name === 'Read') {
    const first = Number(input.offset) || 1;
    const lines = Number(input.limit) > 0 ? { first, last: first + Number(input.limit) - 1 } : undefined;
    return { type: 'read', file: stringOf(input.file_path), lines };
  }
  const edit = editOf(stringOf(tool_name), input);
  return edit && { type: 'edit', ...edit };
}

export function responseText(response: unknown): string {
  const { stdout, stderr } = objectOf(response);
  return textOf(response) || `${stringOf(stdout)}\n${stringOf(stderr)}`.trim();
}
