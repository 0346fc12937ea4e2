import { listOwnCommitsSince, readCommit } from '../../base/git/commits';
import { operationInProgress } from '../../base/git/work-tree';
import { type GitProject, requireOptedIn } from '../../base/project/project';
import { KEEP_MS } from '../../base/project/prune';
import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { sleep } from '../../base/util/files';
import type { OnProgress } from '../../base/util/progress';
import { openFreshIndex } from '../index/refresh';
import { findSummary } from '../store/summaries';
import { CandidateSessions } from './candidates';
import { captureNew } from './capture';
import { findRecurrences, type Recurrence, readDigest, type SessionDigest, writeDigest } from './digests';
import { draftMoments } from './drafting';
import { learnFromSessions } from './learn';
import { LOCK_WAIT_MS, withLedger } from './ledger';
import { type CaptureRun, noteSessionRead } from './link';
import type { CaptureListener } from './listener';
import { draftMemories } from './memories';
import { type CaptureResult, summariseCommit } from './summarise';

export interface PastCapture {
  /** How many sessions each agent had. */
  sessions: Record<string, number>;
  /** How many commits the person made. */
  commits: number;
  /** The commits that this run looked at. */
  captured: CaptureResult[];
  /** The drafts that this run wrote. */
  drafts: string[];
  /** How many lines each checklist now has, by its name. */
  checklists: Record<string, number>;
  recurrences: Recurrence[];
  /** Why each transcript that was left out could not be read. */
  unread: string[];
}

/** The ledger is saved and unlocked this often, so an interrupt loses little and other captures can run. */
const TURN_MS = 1_000;

/** Captures the sessions and the person's commits since a time. A second run does only what is left. */
export function capturePast(
  project: GitProject,
  listeners: CaptureListener[],
  since: number,
  onProgress: OnProgress,
): PastCapture {
  requireOptedIn(project);
  if (operationInProgress(project) === 'rebase')
    throw new HeedError('busy', 'A rebase is in progress. Finish or abort it, then run this again.');
  // A commit's work may be older than the commit.
  const candidates = new CandidateSessions(project, since - KEEP_MS);
  const drafts = withLedger(project, LOCK_WAIT_MS, () => draftMemories(project));
  const captured = captureNew(project, listeners);
  const sessionsByAgent: PastCapture['sessions'] = {};

  function inTurns<T>(what: string, items: T[], work: (scene: CaptureRun, item: T) => void): void {
    for (let done = 0; done < items.length; sleep(done < items.length ? 40 : 0)) {
      withLedger(project, LOCK_WAIT_MS, (ledger, save) => {
        for (const end = Date.now() + TURN_MS; done < items.length && Date.now() < end; ) {
          work({ project, ledger, candidates, listeners }, items[done] as T);
          onProgress(what, ++done, items.length);
        }
        save();
      });
    }
  }

  const all: SessionDigest[] = [];
  const sessions = candidates.all().filter(({ modified }) => modified >= since);
  inTurns('Reading sessions', sessions, (scene, candidate) => {
    const isDone = scene.ledger.sessions[candidate.id]?.stamp === candidate.stamp;
    let digest = isDone ? readDigest(project, candidate) : undefined;
    const session = digest ? undefined : candidates.read(candidate);
    if (session) {
      noteSessionRead(scene, candidate, session);
      const { moments, drafted } = draftMoments(project, scene.ledger, session, 0);
      drafts.push(...drafted.map(({ draft }) => draft));
      digest = writeDigest(project, candidate, session, moments);
    }
    if (!digest) return;
    all.push(digest);
    sessionsByAgent[candidate.agent] = (sessionsByAgent[candidate.agent] ?? 0) + 1;
  });

  learnFromSessions(project, since, onProgress);

  const index = openFreshIndex(project);
  const commits = listOwnCommitsSince(project.root, since);
  inTurns('Summarising commits', commits, (scene, { sha, nextAuthored }) => {
    if (sha in scene.ledger.commits) return;
    const known = findSummary(project, index, readCommit(project.root, sha));
    if (known) scene.ledger.commits[sha] = known.id;
    else captured.push(summariseCommit(scene, { sha, past: { until: nextAuthored } }));
  });
  return {
    sessions: sessionsByAgent,
    commits: commits.length,
    captured,
    drafts: unique([...drafts, ...captured.flatMap((commit) => commit.drafts)]),
    checklists: openFreshIndex(project).countChecklistLines(),
    recurrences: findRecurrences(project, all),
    unread: [...candidates.unread],
  };
}
