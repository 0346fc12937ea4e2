import type { Ask } from '../../capture/ask';
import { learnInBackground, noteLearningDue } from '../../capture/learning-due';
import { sendFileChecklists } from '../../inject/checklist';
import { Context } from '../../inject/context';
import { type Call, cueAfter } from '../../inject/cue';
import { advise, type Delivery } from '../../inject/deliver';
import { findSightings, noteSeen, type Sighting } from '../../inject/seen';
import { CALL_BUDGET } from '../../inject/select';
import { type HookEvent, merge } from '../hook';
import { withIndex } from '../runtime';
import { capturing, catchUp, followUp, TROUBLE } from './follow-up';

/** The calls that have just run: a whole batch, or one where the host reports each. */
export interface Finished {
  calls: Call[];
  /** There were others, which were held or are of a kind that heed does not know. */
  hasOthers: boolean;
  /** The entries that heed's own tools have recorded or shown. */
  sightings?: Sighting[];
  /** The person's latest words. */
  prompt(): string;
  /** Whether one failed, or the person refused it. */
  metTrouble(): boolean;
  /** Waits, briefly, until the transcript shows them. */
  awaitTranscript(): void;
}

/** Advises on what was read or printed, and captures a commit. */
export function afterCalls(event: HookEvent, context: Context, finished: Finished): Delivery | undefined {
  const { project, cwd, session, subagent } = event;
  const { calls, prompt } = finished;
  const cue = cueAfter(calls, { project, cwd, prompt });
  // Most batches only look at things, and so can have neither failed at something nor committed it.
  const onlyLooked = cue.readOnly && !finished.hasOthers && calls.length > 0;
  const metTrouble = !onlyLooked && finished.metTrouble();
  if (metTrouble) (subagent ? new Context(project, session) : context).setFlag(TROUBLE, true);
  const committed = !onlyLooked && catchUp(event, 'post-tool-use', finished.awaitTranscript);
  const captured = onlyLooked ? undefined : capturing(event);
  if (captured) noteLearningDue(captured);
  // Another session or a subagent may be about to make the same mistake.
  if (captured && metTrouble) learnInBackground(captured);

  const check =
    !onlyLooked && calls.some((call) => editsMarkdown(call) || movesFiles(call))
      ? 'full'
      : onlyLooked && cue.paths.length === 0
        ? 'glance'
        : 'quick';
  let ask: Ask | undefined = onlyLooked ? {} : undefined;
  return withIndex(project, committed ? 'later' : check, (index) => {
    ask ??= followUp(event, index.meta.settings, ({ committer }) => committer === session);
    const recipient = { project, index, context };
    noteSeen(recipient, [
      ...(finished.sightings ?? []),
      ...calls.flatMap((call) => findSightings(call, cwd)),
    ]);
    const advice = advise(recipient, cue, CALL_BUDGET - (ask.text?.length ?? 0));
    return merge(advice, sendFileChecklists(recipient, cue, cue.readOnly ? '' : cue.output), ask);
  });
}

function editsMarkdown(call: Call): boolean {
  return call.type !== 'read' && /\.mdc?\b/.test(call.type === 'edit' ? call.file : call.command);
}

function movesFiles(call: Call): boolean {
  return call.type === 'command' && /\bmv\s/.test(call.command);
}
