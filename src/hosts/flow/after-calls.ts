import type { FollowUpMessage } from '../../core/capture/ask';
import { learnInBackground, noteLearningDue } from '../../core/capture/learning-due';
import { sendFileChecklists } from '../../core/inject/checklist';
import { Context } from '../../core/inject/context';
import { type Cue, cueAfterCalls, type HookCall } from '../../core/inject/cue';
import {
  claimSelection,
  type Delivery,
  formatAdvice,
  type Recipient,
  sendAdvice,
} from '../../core/inject/deliver';
import { findInstructions } from '../../core/inject/instruction-scope';
import { findSeenEntries, noteSeen, type SeenEntry } from '../../core/inject/seen';
import { withSeldomBundle } from '../../core/inject/seldom-on-demand';
import { CALL_BUDGET } from '../../core/inject/select';
import { type HostEvent, mergeDeliveries, type ProjectEvent } from '../hook';
import { withIndex } from '../runtime';
import { captureNewCommits, collectFollowUps, projectToCapture, TROUBLE } from './follow-up';
import { findTouchedProjects, introduceProject, MAX_REPLY_CHARS } from './projects';

/** The calls that have just run: a whole batch, or one where the host reports each. */
export interface FinishedBatch {
  calls: HookCall[];
  /** The batch had other calls, which were held or are of a kind that heed does not know. */
  hasOthers: boolean;
  /** The entries that heed's own tools have recorded or shown. */
  sightings?: SeenEntry[];
  /** The person's latest words. */
  prompt(): string;
  /** Whether one failed, or the person refused it. */
  metTrouble(): boolean;
  /** Waits, briefly, until the transcript shows them. */
  awaitTranscript(): void;
}

/** Advises on what was read or printed, and captures a commit. */
export function afterCalls(
  event: HostEvent,
  context: Context,
  finished: FinishedBatch,
): Delivery | undefined {
  const { cwd } = event;
  const { calls, prompt } = finished;
  const cue = cueAfterCalls(calls, { project: event.project ?? event.home, cwd, prompt });
  let reply: Delivery | undefined;
  for (const { project, owns } of findTouchedProjects(event, cue.files, false)) {
    if ((reply?.text?.length ?? 0) > MAX_REPLY_CHARS) break;
    const ownCue = owns ? cueAfterCalls(calls, { project, cwd, prompt, owns }) : cue;
    reply = mergeDeliveries(
      reply,
      project === event.project
        ? afterCallsInShellProject({ ...event, project }, context, finished, ownCue)
        : withIndex(project, 'quick', (index) =>
            adviseOnResults(event, { project, index, context }, calls, ownCue),
          ),
    );
  }
  return reply;
}

/** Commits are looked for only in the project that the shell is in. */
function afterCallsInShellProject(
  event: ProjectEvent,
  context: Context,
  finished: FinishedBatch,
  cue: Cue,
): Delivery | undefined {
  const { project, home, session, subagent } = event;
  const { calls } = finished;
  // Most batches only read, and so can have neither failed nor made a commit.
  const onlyLooked = cue.readOnly && !finished.hasOthers && calls.length > 0;
  const metTrouble = !onlyLooked && finished.metTrouble();
  if (metTrouble) (subagent ? new Context(home, session) : context).setFlag(TROUBLE, true);
  const committed = !onlyLooked && captureNewCommits(event, 'post-tool-use', finished.awaitTranscript);
  const capturedProject = onlyLooked ? undefined : projectToCapture(event);
  if (capturedProject) noteLearningDue(capturedProject);
  // Another session or a subagent may be about to make the same mistake.
  if (capturedProject && metTrouble) learnInBackground(capturedProject);

  const mayChangeSources = !onlyLooked && calls.some((call) => editsMarkdown(call) || movesFiles(call));
  const check = mayChangeSources ? 'full' : onlyLooked && cue.paths.length === 0 ? 'glance' : 'quick';
  let ask: FollowUpMessage | undefined = onlyLooked ? {} : undefined;
  return withIndex(project, committed ? 'later' : check, (index) => {
    ask ??= collectFollowUps(event, index.meta.settings, ({ committer }) => committer === session);
    const recipient = { project, index, context };
    noteSeen(recipient, finished.sightings ?? []);
    return mergeDeliveries(
      adviseOnResults(event, recipient, calls, cue, CALL_BUDGET - (ask.text?.length ?? 0)),
      ask,
    );
  });
}

function adviseOnResults(
  event: HostEvent,
  recipient: Recipient,
  calls: HookCall[],
  cue: Cue,
  budget?: number,
): Delivery {
  const sightings = calls.flatMap((call) => findSeenEntries(call, event.cwd));
  noteSeen(recipient, sightings);
  const advice = sendAdvice(recipient, cue, budget);
  const unloaded =
    findInstructions(recipient, cue.paths).length > 0
      ? withSeldomBundle(({ noteReads }) => noteReads(recipient, cue.paths, calls))
      : undefined;
  const skipped = unloaded && formatAdvice(claimSelection(recipient, unloaded, false));
  const checklists = sendFileChecklists(recipient, cue, cue.readOnly ? '' : cue.output);
  return introduceProject(event, recipient, mergeDeliveries(advice, skipped, checklists));
}

function editsMarkdown(call: HookCall): boolean {
  return call.type !== 'read' && /\.mdc?\b/.test(call.type === 'edit' ? call.file : call.command);
}

function movesFiles(call: HookCall): boolean {
  return call.type === 'command' && /\bmv\s/.test(call.command);
}
