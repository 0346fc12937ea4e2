import { type Ask, askWithoutCommit } from '../../capture/ask';
import { noteLearningDue } from '../../capture/learning-due';
import { asksToRemember, isCorrection } from '../../capture/phrases';
import { lateBrief } from '../../inject/brief';
import { sendFileChecklists, sendOpeningChecklists } from '../../inject/checklist';
import { Context } from '../../inject/context';
import { cueOfPrompt } from '../../inject/cue';
import { advise, type Delivery } from '../../inject/deliver';
import { CALL_BUDGET } from '../../inject/select';
import { type HookEvent, merge } from '../hook';
import { failOpen, heavy, withIndex } from '../runtime';
import { ASKED, capturing, catchUp, followUp, TROUBLE } from './follow-up';

/** Without `advises`, for a host that cannot add to a prompt, only what can wait is returned. */
export function atPrompt(event: HookEvent, prompt: string, advises = true): Delivery | undefined {
  const { project, session, cwd } = event;
  const context = new Context(project, session);
  // After an interrupt the host never reports the end of the batch.
  context.endTurn();
  // heed's own skills look things up themselves.
  if (/^\/(?:heed:|search\b|remember\b)/.test(prompt)) return undefined;

  catchUp(event, 'prompt');
  const captured = capturing(event);
  if (captured) noteLearningDue(captured);
  let ask: Ask | undefined;
  return withIndex(project, 'full', (index) => {
    const recipient = { project, index, context };
    const { settings } = index.meta;
    ask ??= followUp(event, settings, ({ sessions }) => sessions.includes(session));
    if (!ask.text && settings.ask === 'moments') ask = merge(ask, askAboutSession(event, context, prompt));
    const cue = advises ? cueOfPrompt(prompt, { project, cwd }) : undefined;
    const advice =
      cue &&
      merge(
        advise(recipient, cue, CALL_BUDGET - (ask.text?.length ?? 0)),
        sendFileChecklists(recipient, cue),
      );
    // They may have been learned in the background since the session started.
    return merge(lateBrief(recipient), sendOpeningChecklists(recipient), advice, ask);
  });
}

/** Most sessions end with no commit by the agent, so it is also asked once without one. */
function askAboutSession(event: HookEvent, context: Context, prompt: string): Ask | undefined {
  const project = capturing(event);
  if (!project || context.flags.has(ASKED)) return undefined;
  if (!context.flags.has(TROUBLE) && !isCorrection(prompt) && !asksToRemember(prompt)) return undefined;
  context.setFlag(TROUBLE, false);
  const ask = failOpen(project, 'prompt', () =>
    askWithoutCommit(heavy().captureMoments(project, event.session, event.transcript, prompt, event.agent)),
  );
  if (ask?.text) context.setFlag(ASKED, true);
  return ask;
}
