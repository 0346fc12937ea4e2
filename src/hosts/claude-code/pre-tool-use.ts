import { isWisdom } from '../../entries/entry';
import { Context } from '../../inject/context';
import { lastPrompt } from '../../transcripts/claude-code/tail';
import { type Json, objectOf, stringOf } from '../../transcripts/values';
import { beforeCall } from '../flow/before-call';
import type { HookEvent } from '../hook';
import { withIndex } from '../runtime';
import { callOf, OWN_TOOL, type Reply, runHook } from './protocol';

runHook('pre-tool-use', 'PreToolUse', (event) => {
  const { project, session, subagent, transcript, payload } = event;
  const tool = stringOf(payload.tool_name);
  if (tool.startsWith(OWN_TOOL)) return permitOwnTool(event, tool.slice(OWN_TOOL.length));
  const call = callOf(payload);
  if (!call || call.type === 'read') return undefined;
  return beforeCall(event, new Context(project, session, subagent), call, () => lastPrompt(transcript));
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
  return (
    withIndex(project, 'full', (index) => replaced.every((id) => isWisdom(index.find(id)?.kind ?? ''))) ??
    false
  );
}
