import type { Ask } from '../../capture/ask';
import { Context } from '../../inject/context';
import { type Call, cueAfter } from '../../inject/cue';
import { advise, type Delivery } from '../../inject/deliver';
import { CALL_BUDGET } from '../../inject/select';
import { clip } from '../../state/text';
import { subagentTranscript } from '../../transcripts/claude-code/locate';
import { refusalReason, stringOf } from '../../transcripts/claude-code/records';
import { awaitResult, lastPrompt } from '../../transcripts/claude-code/tail';
import { showsFailure } from '../../transcripts/failure';
import { withIndex } from '../runtime';
import { catchUp, followUp, TROUBLE } from './follow-up';
import {
  callOf,
  type HookEvent,
  merge,
  OWN_TOOL,
  objectOf,
  type Payload,
  responseText,
  runHook,
} from './protocol';

runHook('post-tool-use', 'PostToolBatch', (event) => {
  const { project, cwd, session, agent, transcript, payload } = event;
  const results = (Array.isArray(payload.tool_calls) ? payload.tool_calls : [payload]).map(objectOf);
  const context = new Context(project, session, agent);
  context.endTurn();
  // A held call never ran, and its result is heed's own text.
  const ran = results.filter(({ tool_response }) => !responseText(tool_response).startsWith('PreToolUse:'));
  const calls = ran.flatMap((result) => callOf(result) ?? []);
  const cue = cueAfter(calls, { project, cwd, prompt: () => lastPrompt(transcript) });
  // Most batches only look at things, and so can have neither failed at something nor committed it.
  const onlyLooked = cue.readOnly && calls.length === results.length && calls.length > 0;
  const committed = !onlyLooked && noteWork(event, context, ran);

  const check =
    !onlyLooked && calls.some((call) => editsMarkdown(call) || movesFiles(call))
      ? 'full'
      : onlyLooked && cue.paths.length === 0
        ? 'glance'
        : 'quick';
  let ask: Ask | undefined = onlyLooked ? {} : undefined;
  return withIndex(project, committed ? 'later' : check, (index) => {
    ask ??= followUp(event, index.meta.settings, ({ committer }) => committer === session);
    const advice = advise({ project, index, context }, cue, CALL_BUDGET - (ask.text?.length ?? 0));
    return merge(advice, ask, ...results.map(recordedNotice));
  });
});

/** Says whether the batch made a commit. */
function noteWork(event: HookEvent, context: Context, ran: Payload[]): boolean {
  const { project, session, agent, transcript } = event;
  if (ran.some(isTrouble)) (agent ? new Context(project, session) : context).setFlag(TROUBLE, true);
  const lastCall = stringOf(ran.at(-1)?.tool_use_id);
  const written = agent ? subagentTranscript(transcript, agent) : transcript;
  return catchUp(event, 'post-tool-use', () => lastCall && awaitResult(written, lastCall));
}

function isTrouble({ tool_name, tool_response }: Payload): boolean {
  const output = responseText(tool_response);
  return (
    Boolean(refusalReason(output)) ||
    (tool_name === 'Bash' && (output.startsWith('Exit code') || showsFailure(output)))
  );
}

function editsMarkdown(call: Call): boolean {
  return call.type !== 'read' && /\.mdc?\b/.test(call.type === 'edit' ? call.file : call.command);
}

function movesFiles(call: Call): boolean {
  return call.type === 'command' && /\bmv\s/.test(call.command);
}

/** The first line of `record`'s answer is written to serve as this notice. */
function recordedNotice({ tool_name, tool_response }: Payload): Delivery | undefined {
  const [, what] =
    (tool_name === `${OWN_TOOL}record` && /^Recorded (.*)/.exec(responseText(tool_response))) || [];
  return what ? { notice: `heed: recorded ${clip(what, 150)}` } : undefined;
}
