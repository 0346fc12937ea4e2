import { loadConfig } from '../../base/config/load';
import { findFixupTarget, findOnHead, readCommit } from '../../base/git/commits';
import { readChangedTexts } from '../../base/git/diff';
import type { GitCommit } from '../../base/git/log';
import { noteFailure } from '../../base/project/health';
import type { GitProject } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { isInStore } from '../entries/source-traits';
import { openFreshIndex } from '../index/refresh';
import { ensureSafetyCopy } from '../store/safety-copies';
import {
  addToSummary,
  amendSummary,
  type CommitWork,
  codeFiles,
  type EntryLocation,
  findSummary,
  findSummaryOnDisk,
  isShared,
  writeSummary,
} from '../store/summaries';
import { findNewWords, shareWords } from '../transcripts/words';
import { describeWork } from './account';
import { leaveFollowUp } from './ask';
import { computeAttribution } from './attribute';
import { draftMoments } from './drafting';
import { ensureProgress, type Ledger, type PendingCommit } from './ledger';
import { type CaptureRun, linkSessions, markSummarised, type SessionLink } from './link';
import type { SummarisedCommit } from './listener';
import { mayHaveStatedRule, mayHoldLesson } from './moments';
import { redactAndClip } from './wording';

export interface CaptureResult {
  commit: string;
  /** The summary's file, or null if the commit needs none. */
  summary: string | null;
  /** Why there is none. */
  reason?: string;
  drafts: string[];
}

/** Links one commit to its sessions, and leaves its summary, its drafts and a follow-up. */
export function summariseCommit(scene: CaptureRun, pending: PendingCommit): CaptureResult {
  const { project, ledger, candidates } = scene;
  const { sha, committer } = pending;
  const commit = readCommit(project.root, sha);
  ledger.commits[sha] = null;
  const none = (reason: string): CaptureResult => ({ commit: sha, summary: null, reason, drafts: [] });
  if (codeFiles(commit).length === 0) return none('it changes nothing outside .heed/');
  const before = findReplacedCommit(project, ledger, pending, commit);
  const links = linkSessions(scene, commit, pending);
  if (links.length === 0 && !before) {
    const lost = committer ? [`The transcript of session ${committer}, which made it, is gone.`] : [];
    const skipped = [...lost, ...candidates.unread]
      .slice(0, 1)
      .map((reason) => redactAndClip(project, reason, 400));
    for (const reason of skipped)
      noteFailure(project, 'capture', `${sha.slice(0, 7)} has no summary. ${reason}`);
    return none(['no agent session was found behind it', ...skipped].join('. '));
  }

  const { checks, distil, settings } = loadConfig(project);
  const mined = links.map(({ session, from }) => draftMoments(project, ledger, session, from));
  const stretches = links.map(({ session, from }) => session.events.slice(from));
  const edited = links.flatMap(({ edits }) => edits.map((edit) => edit.path));
  const sessions = links.map(({ session }) => session.id);
  const [agent, model] = (['agent', 'model'] as const).map((key) =>
    unique(links.flatMap(({ session }) => session[key] ?? [])).join(', '),
  );
  const { text: account, isNotable } = describeWork(project, stretches, checks);
  const work = { sessions, agent, model, account, isNotable };
  const inherited = before && ledger.commits[before.sha];
  const mayBeKnown = edited.length === 0 || pending.isRewritten === true;
  const summary =
    before && inherited
      ? updateSummary(project, inherited, before, commit, links, work)
      : ensureSummary(
          project,
          commit,
          { ...work, ...computeAttribution(project, commit, links) },
          mayBeKnown,
        );

  const drafted = mined.flatMap((result) => result.drafted);
  if (summary && links.length > 0 && !pending.past) {
    leaveFollowUp(project, {
      sha,
      subject: redactAndClip(project, commit.subject),
      at: Date.now(),
      sessions,
      committer: links.find(({ isCommitter }) => isCommitter)?.session.id,
      moments: drafted,
      listeners: links.flatMap(({ session, from }) =>
        mayHaveStatedRule(session.events, from) ? session.id : [],
      ),
      distilled: Boolean(distil),
      isPrivate: !isShared(summary.file),
    });
  }
  if (summary) {
    const isInstructive = ({ session, from }: SessionLink, i: number): unknown =>
      !pending.past &&
      (settings.ask === 'commits' || mined[i]?.moments.length || mayHoldLesson(session.events, from));
    const summarised: SummarisedCommit = {
      sha,
      summaryId: summary.id,
      replaces: before?.sha,
      sessions: links.map(({ session }) => ({
        session,
        located: candidates.all().find(({ id }) => id === session.id),
      })),
      instructive: links
        .filter(isInstructive)
        .map(({ session, from }) => ({ ...session, events: session.events.slice(from) })),
    };
    for (const listener of scene.listeners) listener.onSummary(project, summarised);
  }
  for (const link of links) markSummarised(ensureProgress(ledger, link.session.id), link);
  ledger.commits[sha] = summary?.id ?? inherited ?? null;
  const drafts = drafted.map(({ draft }) => draft);
  return summary
    ? { commit: sha, summary: summary.file, drafts }
    : { ...none('its summary was deleted'), drafts };
}

/** Finds the summarised commit that this one replaces, by an amend or by a reset and the same change. */
function findReplacedCommit(
  { root }: GitProject,
  ledger: Ledger,
  { amends, follows }: PendingCommit,
  commit: GitCommit,
): GitCommit | undefined {
  if (amends) return ledger.commits[amends] ? readCommit(root, amends) : undefined;
  if (!follows || !ledger.commits[follows] || findOnHead(root, follows) === follows) return undefined;
  const before = readCommit(root, follows);
  const files = codeFiles(before).filter((file) => commit.files.includes(file));
  const [old, fresh] = [before, commit].map(({ sha }) =>
    files.length > 0 ? readChangedTexts(root, sha, files) : undefined,
  );
  const wordsIn = (changes: typeof old, file: string): string[] =>
    findNewWords(changes?.get(file) ?? { removed: '', added: '' });
  return files.some((file) => shareWords(wordsIn(old, file), wordsIn(fresh, file))) ? before : undefined;
}

function updateSummary(
  project: GitProject,
  id: string,
  before: GitCommit,
  commit: GitCommit,
  links: SessionLink[],
  work: CommitWork,
): EntryLocation | undefined {
  const summary = openFreshIndex(project).find(id);
  if (!summary || !isInStore(summary) || summary.commit === commit.sha) return summary;
  const earlier = summary.work && { sha: before.sha, work: summary.work };
  const sessions = unique([...summary.sessions, ...work.sessions]);
  const measured = computeAttribution(project, commit, links, earlier);
  return amendSummary(project, summary, before, commit, { ...work, sessions, ...measured });
}

/** Writes the summary, unless this work already has one. */
function ensureSummary(
  project: GitProject,
  commit: GitCommit,
  work: CommitWork,
  mayBeKnown: boolean,
): EntryLocation {
  // A capture that was cut short may have left the summary, perhaps without its safety copy.
  const place = findSummaryOnDisk(project, commit);
  if (place) {
    ensureSafetyCopy(project, place.file);
    return place;
  }
  // A fixup is going to be squashed into its target, a cherry-pick is a copy, and a capture that was cut
  // short may have left one under the hash before a rebase.
  const target = findFixupTarget(project.root, commit);
  const known =
    target || mayBeKnown ? findSummary(project, openFreshIndex(project), target ?? commit) : undefined;
  if (!known) return writeSummary(project, commit, work);
  const summary = target ? addToSummary(project, known, work) : known;
  ensureSafetyCopy(project, summary.file);
  return summary;
}
