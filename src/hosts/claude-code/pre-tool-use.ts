import { isWisdom } from '../../core/entries/entry';
import { readLastPrompt } from '../../core/transcripts/claude-code/tail';
import { asObject, asString, type Json } from '../../core/transcripts/values';
import { beforeCalls } from '../flow/before-call';
import type { ProjectEvent } from '../hook';
import { withIndex } from '../runtime';
import { openContextAtCall } from './open-context';
import { type HookReply, OWN_TOOL, parseCall, runHook } from './protocol';
import { findServerCalls } from './server-tools';

runHook('pre-tool-use', 'PreToolUse', (event) => {
  const { project, transcript, payload } = event;
  const tool = asString(payload.tool_name);
  if (tool.startsWith(OWN_TOOL))
    return project && permitOwnTool({ ...event, project }, tool.slice(OWN_TOOL.length));
  const call = parseCall(payload);
  const calls = (call ? [call] : findServerCalls(payload, event)).filter(({ type }) => type !== 'read');
  return calls.length > 0
    ? beforeCalls(event, openContextAtCall(event), calls, () => readLastPrompt(transcript))
    : undefined;
});

/**
 * Reading, and recording wisdom, need no permission prompt; all else is left to the host, which asks.
 * The server's own folder and session go stale, so every call is told the current ones.
 */
function permitOwnTool(event: ProjectEvent, tool: string): HookReply {
  const input = asObject(event.payload.tool_input);
  const updatedInput = { ...input, cwd: event.cwd, session: event.session };
  const isFree =
    ['search', 'read', 'why', 'code', 'status', 'explain'].includes(tool) ||
    (tool === 'triggers' && !input.sections) ||
    (tool === 'record' && addsOnlyWisdom(event, input));
  return { specific: { updatedInput, permissionDecision: isFree ? 'allow' : undefined } };
}

function addsOnlyWisdom({ project }: ProjectEvent, input: Json): boolean {
  const entries = [input.entries ?? []].flat().map(asObject);
  const replaced = entries.flatMap(({ supersedes }) => supersedes ?? []).map((id) => asString(id).trim());
  if (!entries.every(({ kind }) => isWisdom(asString(kind)))) return false;
  if (replaced.length === 0) return true;
  const kinds = withIndex(project, 'full', (index) => replaced.map((id) => index.find(id)?.kind ?? ''));
  return kinds?.every(isWisdom) ?? false;
}
