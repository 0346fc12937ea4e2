import { isWisdom } from '../../entries/entry';
import { uncommittedFiles } from '../../git/work-tree';
import { Context } from '../../inject/context';
import { cueBefore } from '../../inject/cue';
import { holdOrAdvise } from '../../inject/hold';
import { STORE } from '../../state/project';
import { count } from '../../state/text';
import { stringOf } from '../../transcripts/claude-code/records';
import { lastPrompt } from '../../transcripts/claude-code/tail';
import { failOpen, withIndex } from '../runtime';
import { capturing } from './follow-up';
import { callOf, type HookEvent, OWN_TOOL, objectOf, type Payload, type Reply, runHook } from './protocol';

runHook('pre-tool-use', 'PreToolUse', (event) => {
  const { project, cwd, session, agent, transcript, payload } = event;
  const tool = stringOf(payload.tool_name);
  if (tool.startsWith(OWN_TOOL)) return permitOwnTool(event, tool.slice(OWN_TOOL.length));
  const call = callOf(payload);
  if (!call || call.type === 'read') return undefined;
  const context = new Context(project, session, agent);
  const cue = cueBefore(call, { project, cwd, prompt: () => lastPrompt(transcript) });
  const reply = withIndex(project, cue.readOnly ? 'glance' : 'quick', (index) =>
    holdOrAdvise({ project, index, context }, call, cue),
  );
  const pushes = cue.commands.some(([program, verb]) => program === 'git' && verb === 'push');
  return pushes && !reply?.notice ? { ...reply, notice: pushReminder(event) } : reply;
});

/** For the person only: the model is never told to commit. */
function pushReminder(event: HookEvent): string | undefined {
  const project = capturing(event);
  const files = project
    ? (failOpen(project, 'pre-tool-use', () => uncommittedFiles(project.root, STORE)) ?? [])
    : [];
  if (files.length === 0) return undefined;
  return `heed: ${count(files.length, 'file')} in .heed/ not committed before this push (\`heed commit\` shares them)`;
}

/**
 * Reading, and recording wisdom, need no permission prompt; all else is left to the host, which asks.
 * The server's own folder and session go stale, so every call is told the current ones.
 */
function permitOwnTool(event: HookEvent, tool: string): Reply {
  const input = objectOf(event.payload.tool_input);
  const updatedInput = { ...input, cwd: event.cwd, session: event.session };
  const isFree =
    ['search', 'read', 'why', 'status', 'explain'].includes(tool) ||
    (tool === 'record' && addsOnlyWisdom(event, input));
  return { specific: { updatedInput, permissionDecision: isFree ? 'allow' : undefined } };
}

function addsOnlyWisdom({ project }: HookEvent, input: Payload): boolean {
  const entries = [input.entries ?? []].flat().map(objectOf);
  const replaced = entries.flatMap(({ supersedes }) => supersedes ?? []).map((id) => stringOf(id).trim());
  if (!entries.every(({ kind }) => isWisdom(stringOf(kind)))) return false;
  if (replaced.length === 0) return true;
  return (
    withIndex(project, 'full', (index) => replaced.every((id) => isWisdom(index.find(id)?.kind ?? ''))) ??
    false
  );
}
