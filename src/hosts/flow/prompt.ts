import { askWithoutCommit, type FollowUpMessage } from '../../core/capture/ask';
import { noteLearningDue } from '../../core/capture/learning-due';
import { asksToRemember, isCorrection } from '../../core/capture/phrases';
import { isBriefOverdue, sendBrief } from '../../core/inject/brief';
import { sendFileChecklists, sendOpeningChecklists } from '../../core/inject/checklist';
import type { Context } from '../../core/inject/context';
import { cueForPrompt } from '../../core/inject/cue';
import { type Delivery, sendAdvice } from '../../core/inject/deliver';
import { sendUnreportedAgentsFile } from '../../core/inject/loaded-at-start';
import { CALL_BUDGET } from '../../core/inject/select';
import { type HostEvent, mergeDeliveries, type ProjectEvent } from '../hook';
import { failOpen, loadIndexerAndCapture, withIndex } from '../runtime';
import { ASKED, captureNewCommits, collectFollowUps, FORKED, projectToCapture, TROUBLE } from './follow-up';

/** `advises` is false for a host that cannot add to a prompt. Then only text that can wait is returned. */
export function atPrompt(
  hostEvent: HostEvent,
  context: Context,
  prompt: string,
  advises = true,
): Delivery | undefined {
  const { project, session, cwd } = hostEvent;
  // After an interrupt the host never reports the end of the batch.
  context.endTurn();
  // heed's own skills look things up themselves.
  if (!project || /^\/(?:heed:|search\b|remember\b)/.test(prompt)) return undefined;

  const event = { ...hostEvent, project };
  captureNewCommits(event, 'prompt');
  const captured = projectToCapture(event);
  if (captured) noteLearningDue(captured);
  let ask: FollowUpMessage | undefined;
  return withIndex(project, 'full', (index) => {
    const recipient = { project, index, context };
    const { settings } = index.meta;
    ask ??= collectFollowUps(event, settings, ({ sessions }) => sessions.includes(session));
    if (!ask.text && settings.ask === 'moments')
      ask = mergeDeliveries(ask, askAboutSession(event, context, prompt));
    const cue = advises ? cueForPrompt(prompt, { project, cwd }) : undefined;
    const budget = CALL_BUDGET - (ask.text?.length ?? 0);
    const advice =
      cue && mergeDeliveries(sendAdvice(recipient, cue, budget), sendFileChecklists(recipient, cue));
    // A fork has its parent's brief and checklists, though it is not yet known which those are.
    if (context.flags.has(FORKED)) return mergeDeliveries(advice, ask);
    // The checklists may have been learned in the background since the session started.
    return mergeDeliveries(
      isBriefOverdue(recipient) ? sendBrief(recipient) : undefined,
      sendUnreportedAgentsFile(recipient),
      sendOpeningChecklists(recipient),
      advice,
      ask,
    );
  });
}

/** Most sessions end with no commit by the agent, so it is also asked once without one. */
function askAboutSession(event: ProjectEvent, context: Context, prompt: string): FollowUpMessage | undefined {
  const project = projectToCapture(event);
  if (!project || context.flags.has(ASKED)) return undefined;
  if (!context.flags.has(TROUBLE) && !isCorrection(prompt) && !asksToRemember(prompt)) return undefined;
  context.setFlag(TROUBLE, false);
  const ask = failOpen(project, 'prompt', () =>
    askWithoutCommit(
      loadIndexerAndCapture().captureMoments(project, event.session, event.transcript, prompt, event.agent),
    ),
  );
  if (ask?.text) context.setFlag(ASKED, true);
  return ask;
}
