import { isWisdom } from '../../core/entries/entry';
import { lastPrompt } from '../../core/transcripts/claude-code/tail';
import { type Json, objectOf, stringOf } from '../../core/transcripts/values';
import { beforeCalls } from '../flow/before-call';
import type { HookEvent } from '../hook';
import { withIndex } from '../runtime';
import { callOf, OWN_TOOL, type Reply, runHook } from './protocol';
import { findServerCalls } from './server-tools';
import { openAtCall } from './turns';

runHook('pre-tool-use', 'PreToolUse', (event) => {
  const { project, transcript, payload } = event;
  const tool = stringOf(payload.tool_name);
  if (tool.startsWith(OWN_TOOL))
    return project && permitOwnTool({ ...event, project }, tool.slice(OWN_TOOL.length));
  const call = callOf(payload);
  const calls = (call ? [call] : findServerCalls(payload, event)).filter(({ type }) => type !== 'read');
  return calls.length > 0
    ? beforeCalls(event, openAtCall(event), calls, () => lastPrompt(transcript))
    : undefined;
});

/**
 * Reading, and recording wisdom, need no permission prompt; all else is left to the host, which asks.
 * The server's own folder and session go stale, so every call is told the current ones.
 */
function permitOwnTool(event: HookEvent, tool: string): Reply {
  const input = objectOf(event.payload.tool_input);
  const updatedInput = { ...input, cwd: event.cwd, session: event.session };
  const isFree =
    ['search', 'read', 'why', 'code', 'status', 'explain'].includes(tool) ||
    (tool === 'record' && addsOnlyWisdom(event, input));
  return { specific: { updatedInput, permissionDecision: isFree ? 'allow' : undefined } };
}

function addsOnlyWisdom({ project }: HookEvent, input: Json): boolean {
  const entries = [input.entries ?? []].flat().map(objectOf);
  const replaced = entries.flatMap(({ supersedes }) => supersedes ?? []).map((id) => stringOf(id).trim());
  if (!entries.every(({ kind }) => isWisdom(stringOf(kind)))) return false;
  if (replaced.length === 0) return true;
  const kinds = withIndex(project, 'full', (index) => replaced.map((id) => index.find(id)?.kind ?? ''));
  return kinds?.every(isWisdom) ?? false;
}
