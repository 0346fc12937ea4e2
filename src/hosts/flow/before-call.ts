/* The steps that every host shares: at a start, at a prompt, before a call (this file) and after it. */

import { findOffSwitch } from '../../base/config/quick-read';
import { unique } from '../../base/util/collections';
import { formatCount } from '../../base/util/text';
import { sendFileChecklists } from '../../core/inject/checklist';
import type { Context } from '../../core/inject/context';
import { cueBeforeCall, type HookCall, identifyCall } from '../../core/inject/cue';
import { type Delivery, withLead } from '../../core/inject/deliver';
import { holdOrAdvise } from '../../core/inject/hold';
import { withSeldomBundle } from '../../core/inject/seldom-on-demand';
import { CALL_BUDGET } from '../../core/inject/select';
import { type HostEvent, mergeDeliveries } from '../hook';
import { failOpen, loadIndexerAndCapture, withIndex } from '../runtime';
import { projectToCapture } from './follow-up';
import { findTouchedProjects, introduceProject, MAX_REPLY_CHARS } from './projects';

/** One tool call may edit several files, and so be several `calls`. `lastPrompt` gives the latest prompt. */
export function beforeCalls(
  event: HostEvent,
  context: Context,
  calls: HookCall[],
  lastPrompt: () => string,
): Delivery {
  let words: string | undefined;
  const prompt = (): string => (words ??= lastPrompt());

  const replies: Delivery[] = [];
  for (const call of calls.filter((one) => one.type !== 'read')) {
    const isFull = (combineReplies(replies).text?.length ?? 0) > CALL_BUDGET;
    // A call that there is no room to advise on must still not get past a block.
    if (!isFull || !replies.some(({ hold }) => hold))
      replies.push(beforeCall(event, context, call, prompt, isFull) ?? {});
    // The retry must pass, so the calls that there was no room for count as held, and will only get advice.
    else {
      const project = event.project ?? event.home;
      const { paths } = cueBeforeCall(call, { project, cwd: event.cwd, prompt });
      context.noteHold(
        identifyCall(call),
        paths.map((file) => context.qualify(project, file)),
      );
    }
  }
  return combineReplies(replies);
}

/** Keeps one opening line, a hold's if there is one, and each entry once. */
function combineReplies(replies: Delivery[]): Delivery {
  if (replies.length === 1) return replies[0] ?? {};
  const lead = replies.find(({ hold }) => hold) ?? replies.find(({ text }) => text);
  if (!lead) return mergeDeliveries(...replies);
  const blocks = unique(replies.flatMap(({ parts, text }) => parts?.blocks ?? text ?? []));
  const opening = lead.parts?.lead ?? replies.find(({ parts }) => parts?.lead)?.parts?.lead;
  return { ...lead, ...withLead(opening, blocks) };
}

function beforeCall(
  event: HostEvent,
  context: Context,
  call: Exclude<HookCall, { type: 'read' }>,
  prompt: () => string,
  onlyBlocks: boolean,
): Delivery | undefined {
  const { cwd } = event;
  const cue = cueBeforeCall(call, { project: event.project ?? event.home, cwd, prompt });
  let reply: Delivery | undefined;
  // `git -C` may name a project that no file of the call lies in.
  let checksCommits = call.type === 'command' && call.command.includes(' -C ');
  for (const { project, owns } of findTouchedProjects(event, cue.files, true)) {
    const isFull = onlyBlocks || (reply?.text?.length ?? 0) > MAX_REPLY_CHARS;
    if (isFull && reply?.hold) break;
    if (call.type === 'edit' && owns && !cue.files.some(owns)) continue;
    const ownCue = owns ? cueBeforeCall(call, { project, cwd, prompt, owns }) : cue;
    const next = withIndex(project, ownCue.readOnly ? 'glance' : 'quick', (index) => {
      const recipient = { project, index, context };
      checksCommits ||= index.meta.checksCommits;
      const refusal =
        index.meta.blocking.length > 0
          ? withSeldomBundle(({ refuseBlocked }) => refuseBlocked(recipient, call, ownCue))
          : undefined;
      if (refusal || isFull) return refusal;
      const advice = holdOrAdvise(recipient, call, ownCue);
      // A script on the command line often writes the files that it names.
      const script = call.type === 'command' && /<<| -[ce] /.test(call.command) ? call.command : '';
      const checklists = ownCue.readOnly ? undefined : sendFileChecklists(recipient, ownCue, script);
      return introduceProject(event, recipient, { ...advice, ...mergeDeliveries(advice, checklists) });
    });
    // A hold's text has to come first, since it says that the call has not run.
    reply = {
      hold: reply?.hold || next?.hold,
      ...(next?.hold ? mergeDeliveries(next, reply) : mergeDeliveries(reply, next)),
    };
  }
  const runsGit = (wanted: string): boolean =>
    cue.commands.some(([program, verb]) => program === 'git' && verb === wanted);
  if (call.type === 'command' && checksCommits && !reply?.hold && runsGit('commit')) {
    const checked = loadIndexerAndCapture().beforeCommit(withIndex, cwd, context, call);
    if (checked) reply = { hold: checked.hold, ...mergeDeliveries(checked, reply) };
  }
  return runsGit('push') && !reply?.notice ? { ...reply, notice: pushReminder(event) } : reply;
}

/** This is only for the person: the model is never told to commit. */
function pushReminder(event: HostEvent): string | undefined {
  const project = projectToCapture(event);
  if (!project || findOffSwitch(project)) return undefined;
  const files = failOpen(project, 'pre-tool-use', () => loadIndexerAndCapture().listUnsharedFiles(project));
  if (!files?.length) return undefined;
  return `heed: ${formatCount(files.length, 'file')} in .heed/ not committed before this push (\`heed commit\` shares them)`;
}
