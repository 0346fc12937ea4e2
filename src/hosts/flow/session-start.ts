import { learnInBackground } from '../../capture/learning-due';
import type { Settings } from '../../config/settings';
import { BRIEF_BUDGET, brief } from '../../inject/brief';
import { sendOpeningChecklists } from '../../inject/checklist';
import { Context } from '../../inject/context';
import type { Delivery } from '../../inject/deliver';
import type { Index } from '../../search/index-reader';
import { followPlugin } from '../../setup/launcher';
import { nameCause } from '../../state/errors';
import { probeWrite } from '../../state/probe';
import { isGit, isOptedIn } from '../../state/project';
import { pruneState } from '../../state/prune';
import { type HookEvent, merge } from '../hook';
import { noteOutage } from '../outages';
import { withIndex } from '../runtime';
import { capturing, catchUp, followUp } from './follow-up';

const INVITED = 'invited';
const INVITATION =
  "[heed] When the person states a lasting rule for this project, keep it with heed's record tool, scoped to the kind of file or the command it governs.";

/** `source` is `startup`, `resume`, `clear` or `compact`. */
export function atSessionStart(event: HookEvent, source: unknown): Delivery | undefined {
  const { project, session, subagent } = event;
  const isNewWindow = !subagent && source !== 'resume';
  const context = isNewWindow ? Context.fresh(project, session) : new Context(project, session, subagent);
  if (subagent)
    return withIndex(project, 'quick', (index) =>
      merge(brief({ project, index, context }, true), sendOpeningChecklists({ project, index, context })),
    );

  const unwritable = probeWrite(project.stateDir);
  if (unwritable)
    noteOutage(
      'files',
      `${project.stateDir} cannot be written: ${nameCause(unwritable)}. Mend that, or set HEED_STATE_DIR to another folder.`,
    );
  catchUp(event, 'session-start');
  // Once a session, look for what stamps cannot show: a new sub-project, or a damaged index.
  const reply = withIndex(project, 'thorough', (index) => {
    const { settings } = index.meta;
    const ask = merge(
      inviteRules(event, context, settings),
      followUp(event, settings, ({ sessions }) => source !== 'compact' || sessions.includes(session)),
    );
    return merge(
      brief({ project, index, context }, false, BRIEF_BUDGET - (ask.text?.length ?? 0) - 2),
      sendOpeningChecklists({ project, index, context }),
      ask,
      source === 'startup' ? skippedNotice(index) : undefined,
    );
  });
  pruneState(project);
  // For a session that is still running, or whose host never says that it has ended.
  const captured = capturing(event);
  if (captured) learnInBackground(captured);
  if (isGit(project)) followPlugin(project);
  const built = process.env.HEED_JUST_BUILT ? { notice: 'heed: built itself from source, once' } : undefined;
  const indexing = { notice: 'heed: indexing this project in the background; its notes will follow shortly' };
  return merge(built, reply ?? (unwritable ? undefined : indexing));
}

/** No list of phrases knows a rule when it hears one, and the agent does, in any language. */
function inviteRules({ project }: HookEvent, context: Context, { ask }: Settings): Delivery | undefined {
  if (ask === 'never' || context.flags.has(INVITED) || !isOptedIn(project)) return undefined;
  context.setFlag(INVITED, true);
  return { text: INVITATION };
}

/** A rule that is silently missing is worse than one line of noise. */
function skippedNotice(index: Index): Delivery | undefined {
  const [first, ...others] = index.problems().filter(({ cause }) => cause.includes('skipped'));
  return (
    first && {
      notice: `heed: skipped ${first.file}${others.length > 0 ? ' and more' : ''} (\`heed doctor\` says why)`,
    }
  );
}
