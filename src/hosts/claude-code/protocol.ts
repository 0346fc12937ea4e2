/* Translates between Claude Code's hook payloads and heed's own events, calls and replies. */

import type { HookName } from '../../base/project/health';
import type { Call } from '../../core/inject/cue';
import type { Delivery } from '../../core/inject/deliver';
import { editOf, isShellTool } from '../../core/transcripts/claude-code/records';
import { type Json, objectOf, stringOf, textOf } from '../../core/transcripts/values';
import { type HostEvent, type Origin, serveHook } from '../hook';

/** The prefix that the host gives this plugin's MCP tools. */
export const OWN_TOOL = 'mcp__plugin_heed_heed__';

export interface Reply extends Delivery {
  /** Further fields of `hookSpecificOutput`. */
  specific?: Json;
}

export function runHook(
  hook: HookName,
  defaultEvent: string,
  handle: (event: HostEvent) => Reply | undefined,
): void {
  serveHook(hook, { originOf, format: (reply, payload) => format(reply, payload, defaultEvent) }, handle);
}

/** Codex and Gemini CLI send the same fields. */
export function originOf({ cwd, session_id, agent_id, transcript_path }: Json): Origin {
  return {
    cwd: stringOf(cwd),
    session: stringOf(session_id),
    subagent: stringOf(agent_id) || undefined,
    transcript: stringOf(transcript_path),
  };
}

export function format(reply: Reply, payload: Json, defaultEvent?: string): string {
  const { text, notice, hold, specific } = reply;
  const hookEventName = stringOf(payload.hook_event_name) || defaultEvent;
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

export function callOf({ tool_name, tool_input, tool_response }: Json): Call | undefined {
  const input = objectOf(tool_input);
  const output = responseText(tool_response);
  if (isShellTool(tool_name)) return { type: 'command', command: stringOf(input.command), output };
  // TaskOutput also returns a subagent's report, which is prose.
  if (tool_name === 'BashOutput' || (tool_name === 'TaskOutput' && !/<task_type>\w*agent/.test(output)))
    return { type: 'command', command: '', output };
  if (tool_name === 'Read') {
    const first = Number(input.offset) || 1;
    const last = Number(input.limit) > 0 ? first + Number(input.limit) - 1 : Number.POSITIVE_INFINITY;
    const lines = first > 1 || Number.isFinite(last) ? { first, last } : undefined;
    return { type: 'read', file: stringOf(input.file_path), lines, output };
  }
  const edit = editOf(stringOf(tool_name), input);
  return edit && { type: 'edit', ...edit, replacesFile: tool_name === 'Write' };
}

export function responseText(response: unknown): string {
  if (typeof response === 'string') return response;
  const { stdout, stderr } = objectOf(response);
  return textOf(response) || `${stringOf(stdout)}\n${stringOf(stderr)}`.trim();
}
