import type { Ask } from '../../core/capture/ask';
import { learnInBackground, noteLearningDue } from '../../core/capture/learning-due';
import { sendFileChecklists } from '../../core/inject/checklist';
import { Context } from '../../core/inject/context';
import { type Call, type Cue, cueAfter } from '../../core/inject/cue';
import { advise, asAdvice, claim, type Delivery, type Recipient } from '../../core/inject/deliver';
import { findInstructions } from '../../core/inject/instruction-scope';
import { findSightings, noteSeen, type Sighting } from '../../core/inject/seen';
import { withSeldom } from '../../core/inject/seldom-on-demand';
import { CALL_BUDGET } from '../../core/inject/select';
import { type HookEvent, type HostEvent, merge } from '../hook';
import { withIndex } from '../runtime';
import { capturing, catchUp, followUp, TROUBLE } from './follow-up';
import { FULL_CHARS, findTouchedProjects, introduce } from './projects';

/** The calls that have just run: a whole batch, or one where the host reports each. */
export interface Finished {
  calls: Call[];
  /** The batch had other calls, which were held or are of a kind that heed does not know. */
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
export function afterCalls(event: HostEvent, context: Context, finished: Finished): Delivery | undefined {
  const { cwd } = event;
  const { calls, prompt } = finished;
  const cue = cueAfter(calls, { project: event.project ?? event.home, cwd, prompt });
  let reply: Delivery | undefined;
  for (const { project, owns } of findTouchedProjects(event, cue.files, false)) {
    if ((reply?.text?.length ?? 0) > FULL_CHARS) break;
    const ownCue = owns ? cueAfter(calls, { project, cwd, prompt, owns }) : cue;
    reply = merge(
      reply,
      project === event.project
        ? inShellsProject({ ...event, project }, context, finished, ownCue)
        : withIndex(project, 'quick', (index) =>
            adviseOnResults(event, { project, index, context }, calls, ownCue),
          ),
    );
  }
  return reply;
}

/** Commits are looked for only in the project that the shell is in. */
function inShellsProject(
  event: HookEvent,
  context: Context,
  finished: Finished,
  cue: Cue,
): Delivery | undefined {
  const { project, home, session, subagent } = event;
  const { calls } = finished;
  // Most batches only read, and so can have neither failed nor made a commit.
  const onlyLooked = cue.readOnly && !finished.hasOthers && calls.length > 0;
  const metTrouble = !onlyLooked && finished.metTrouble();
  if (metTrouble) (subagent ? new Context(home, session) : context).setFlag(TROUBLE, true);
  const committed = !onlyLooked && catchUp(event, 'post-tool-use', finished.awaitTranscript);
  const capturedProject = onlyLooked ? undefined : capturing(event);
  if (capturedProject) noteLearningDue(capturedProject);
  // Another session or a subagent may be about to make the same mistake.
  if (capturedProject && metTrouble) learnInBackground(capturedProject);

  const mayChangeSources = !onlyLooked && calls.some((call) => editsMarkdown(call) || movesFiles(call));
  const check = mayChangeSources ? 'full' : onlyLooked && cue.paths.length === 0 ? 'glance' : 'quick';
  let ask: Ask | undefined = onlyLooked ? {} : undefined;
  return withIndex(project, committed ? 'later' : check, (index) => {
    ask ??= followUp(event, index.meta.settings, ({ committer }) => committer === session);
    const recipient = { project, index, context };
    noteSeen(recipient, finished.sightings ?? []);
    return merge(adviseOnResults(event, recipient, calls, cue, CALL_BUDGET - (ask.text?.length ?? 0)), ask);
  });
}

function adviseOnResults(
  event: HostEvent,
  recipient: Recipient,
  calls: Call[],
  cue: Cue,
  budget?: number,
): Delivery {
  const sightings = calls.flatMap((call) => findSightings(call, event.cwd));
  noteSeen(recipient, sightings);
  const advice = advise(recipient, cue, budget);
  const unloaded =
    findInstructions(recipient, cue.paths).length > 0
      ? withSeldom(({ noteReads }) => noteReads(recipient, cue.paths, calls))
      : undefined;
  const skipped = unloaded && asAdvice(claim(recipient, unloaded, false));
  const checklists = sendFileChecklists(recipient, cue, cue.readOnly ? '' : cue.output);
  return introduce(event, recipient, merge(advice, skipped, checklists));
}

function editsMarkdown(call: Call): boolean {
  return call.type !== 'read' && /\.mdc?\b/.test(call.type === 'edit' ? call.file : call.command);
}

function movesFiles(call: Call): boolean {
  return call.type === 'command' && /\bmv\s/.test(call.command);
}
