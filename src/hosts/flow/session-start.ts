import { findOffSwitch } from '../../base/config/quick-read';
import type { Settings } from '../../base/config/settings';
import { HOST } from '../../base/project/host';
import { isGit, isOptedIn } from '../../base/project/project';
import { pruneState } from '../../base/project/prune';
import { describeCause } from '../../base/util/errors';
import { tryStat } from '../../base/util/files';
import { probeWrite } from '../../base/util/probe';
import type { ProblemCode } from '../../base/util/problem';
import { learnInBackground } from '../../core/capture/learning-due';
import type { Index } from '../../core/index/reader';
import { BRIEF_BUDGET, type BriefOptions, isBriefed, sendBrief } from '../../core/inject/brief';
import { sendOpeningChecklists } from '../../core/inject/checklist';
import { Context } from '../../core/inject/context';
import type { Delivery, Recipient } from '../../core/inject/deliver';
import { expectAgentsFile, type LoadedFile, noteLoaded } from '../../core/inject/loaded-at-start';
import { refreshLaunchers } from '../../features/setup/launcher';
import { type HostEvent, mergeDeliveries, type ProjectEvent } from '../hook';
import { noteOutage } from '../outages';
import { withIndex } from '../runtime';
import { captureNewCommits, collectFollowUps, FORKED, projectToCapture } from './follow-up';

const INVITED = 'invited';
const SKIPPING: ProblemCode[] = ['file-skipped', 'merge-conflict', 'pack-skipped'];

/** `source` is `startup`, `resume`, `fork`, `clear` or `compact`. `findLoaded` lists what the host loads. */
export function atSessionStart(
  hostEvent: HostEvent,
  source: unknown,
  findLoaded: (recipient: Recipient) => LoadedFile[],
): Delivery | undefined {
  const { project, home, session, subagent } = hostEvent;
  const isNewWindow = subagent ? source === 'compact' : source !== 'resume';
  const context = isNewWindow ? Context.fresh(home, session, subagent) : new Context(home, session, subagent);
  // Only Claude Code's hooks look for a fork's parent.
  if (source === 'fork' && !HOST && (project || tryStat(home.stateDir))) context.setFlag(FORKED, true);
  if (!project) {
    if (tryStat(home.stateDir)) pruneState(home);
    return undefined;
  }
  if (findOffSwitch(project)) return undefined;
  const event = { ...hostEvent, project };
  context.isOpening = true;
  const open = (index: Index, options: BriefOptions): Delivery => {
    const recipient = { project, index, context };
    if (!isBriefed(recipient)) noteLoaded(recipient, findLoaded(recipient));
    return mergeDeliveries(sendBrief(recipient, options), sendOpeningChecklists(recipient));
  };
  if (subagent) return withIndex(project, 'quick', (index) => open(index, { forSubagent: true }));

  const unwritable = probeWrite(project.stateDir);
  if (unwritable)
    noteOutage(
      'files',
      `${project.stateDir} cannot be written: ${describeCause(unwritable)}. Mend that, or set HEED_STATE_DIR to another folder.`,
    );
  captureNewCommits(event, 'session-start');
  // Once a session, look for what stamps cannot show: a new sub-project, or a damaged index.
  const reply = withIndex(project, 'thorough', (index) => {
    const { settings } = index.meta;
    // A fork already has what its parent was sent at the start.
    if (context.flags.has(FORKED)) return {};
    // After a first build, the host's reports came before there was a hook to take them.
    if ((source === 'startup' || source === 'compact') && !process.env.HEED_JUST_BUILT)
      expectAgentsFile({ project, index, context });
    const isCompaction = source === 'compact';
    const ask = collectFollowUps(
      event,
      settings,
      ({ sessions }) => !isCompaction || sessions.includes(session),
    );
    const budget = BRIEF_BUDGET - (ask.text?.length ?? 0) - 2;
    const opening = open(index, { budget, invitesRules: claimInvitation(event, context, settings) });
    return mergeDeliveries(opening, ask, source === 'startup' ? skippedNotice(index) : undefined);
  });
  pruneState(project);
  // This covers a session that is still running, or whose host never says that it has ended.
  const captured = projectToCapture(event);
  if (captured) learnInBackground(captured);
  if (isGit(project)) refreshLaunchers(project);
  const built = process.env.HEED_JUST_BUILT ? { notice: 'heed: built itself from source, once' } : undefined;
  const indexing = { notice: 'heed: indexing this project in the background; its notes will follow shortly' };
  return mergeDeliveries(built, reply ?? (unwritable ? undefined : indexing));
}

function claimInvitation({ project }: ProjectEvent, context: Context, { ask }: Settings): boolean {
  if (ask === 'never' || context.flags.has(INVITED) || !isOptedIn(project)) return false;
  context.setFlag(INVITED, true);
  return true;
}

/** A rule that is silently missing is worse than one line of noise. */
function skippedNotice(index: Index): Delivery | undefined {
  const [first, ...others] = index.problems().filter(({ code }) => SKIPPING.includes(code));
  const more = others.length > 0 ? ' and more' : '';
  return first && { notice: `heed: skipped ${first.file}${more} (\`heed doctor\` says why)` };
}
