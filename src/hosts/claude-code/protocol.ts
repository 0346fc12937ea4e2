/* Translates between Claude Code's hook payloads and heed's own events, calls and replies. */

import type { HookName } from '../../base/project/health';
import type { HookCall } from '../../core/inject/cue';
import type { Delivery } from '../../core/inject/deliver';
import { isShellTool, readEditCall } from '../../core/transcripts/claude-code/records';
import { asObject, asString, asText, type Json } from '../../core/transcripts/values';
import { type HookOrigin, type HostEvent, serveHook } from '../hook';

/** The prefix that the host gives this plugin's MCP tools. */
export const OWN_TOOL = 'mcp__plugin_heed_heed__';

export interface HookReply extends Delivery {
  /** Further fields of `hookSpecificOutput`. */
  specific?: Json;
}

export function runHook(
  hook: HookName,
  defaultEvent: string,
  handle: (event: HostEvent) => HookReply | undefined,
): void {
  serveHook(hook, { parseOrigin, format: (reply, payload) => format(reply, payload, defaultEvent) }, handle);
}

/** Codex and Gemini CLI send the same fields. */
export function parseOrigin({ cwd, session_id, agent_id, transcript_path }: Json): HookOrigin {
  return {
    cwd: asString(cwd),
    session: asString(session_id),
    subagent: asString(agent_id) || undefined,
    transcript: asString(transcript_path),
  };
}

export function format(reply: HookReply, payload: Json, defaultEvent?: string): string {
  const { text, notice, hold, specific } = reply;
  const hookEventName = asString(payload.hook_event_name) || defaultEvent;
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

export function parseCall({ tool_name, tool_input, tool_response }: Json): HookCall | undefined {
  const input = asObject(tool_input);
  const output = responseText(tool_response);
  if (isShellTool(tool_name)) return { type: 'command', command: asString(input.command), output };
  // TaskOutput also returns a subagent's report, which is prose.
  if (tool_name === 'BashOutput' || (tool_name === 'TaskOutput' && !/<task_type>\w*agent/.test(output)))
    return { type: 'command', command: '', output };
  if (tool_name === 'Read') {
    const first = Number(input.offset) || 1;
    const last = Number(input.limit) > 0 ? first + Number(input.limit) - 1 : Number.POSITIVE_INFINITY;
    const lines = first > 1 || Number.isFinite(last) ? { first, last } : undefined;
    return { type: 'read', file: asString(input.file_path), lines, output };
  }
  const edit = readEditCall(asString(tool_name), input);
  return edit && { type: 'edit', ...edit, replacesFile: tool_name === 'Write' };
}

export function responseText(response: unknown): string {
  if (typeof response === 'string') return response;
  const { stdout, stderr } = asObject(response);
  return asText(response) || `${asString(stdout)}\n${asString(stderr)}`.trim();
}
