import { ownCommitsSince, readCommit } from '../../base/git/commits';
import { operationInProgress } from '../../base/git/work-tree';
import { type GitProject, requireOptedIn } from '../../base/project/project';
import { KEEP_MS } from '../../base/project/prune';
import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { sleep } from '../../base/util/files';
import type { OnProgress } from '../../base/util/progress';
import { refreshIndex } from '../index/refresh';
import { findSummary } from '../store/summaries';
import { Candidates } from './candidates';
import { captureNew } from './capture';
import { type Digest, type Recurrence, readDigest, recurrencesIn, writeDigest } from './digests';
import { mine } from './drafting';
import { learnFromSessions } from './learn';
import { WAIT_MS, withLedger } from './ledger';
import { noteRead, type Scene } from './link';
import type { CaptureListener } from './listener';
import { draftMemories } from './memories';
import { type Captured, summarise } from './summarise';

export interface Past {
  /** How many sessions each agent had. */
  sessions: Record<string, number>;
  /** How many commits the person made. */
  commits: number;
  /** The commits that this run looked at. */
  captured: Captured[];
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
): Past {
  requireOptedIn(project);
  if (operationInProgress(project) === 'rebase')
    throw new HeedError('busy', 'A rebase is in progress. Finish or abort it, then run this again.');
  // A commit's work may be older than the commit.
  const candidates = new Candidates(project, since - KEEP_MS);
  const drafts = withLedger(project, WAIT_MS, () => draftMemories(project));
  const captured = captureNew(project, listeners);
  const sessionsByAgent: Past['sessions'] = {};

  function inTurns<T>(what: string, items: T[], work: (scene: Scene, item: T) => void): void {
    for (let done = 0; done < items.length; sleep(done < items.length ? 40 : 0)) {
      withLedger(project, WAIT_MS, (ledger, save) => {
        for (const end = Date.now() + TURN_MS; done < items.length && Date.now() < end; ) {
          work({ project, ledger, candidates, listeners }, items[done] as T);
          onProgress(what, ++done, items.length);
        }
        save();
      });
    }
  }

  const all: Digest[] = [];
  const sessions = candidates.all().filter(({ modified }) => modified >= since);
  inTurns('Reading sessions', sessions, (scene, candidate) => {
    const isDone = scene.ledger.sessions[candidate.id]?.stamp === candidate.stamp;
    let digest = isDone ? readDigest(project, candidate) : undefined;
    const session = digest ? undefined : candidates.read(candidate);
    if (session) {
      noteRead(scene, candidate, session);
      const { moments, drafted } = mine(project, scene.ledger, session, 0);
      drafts.push(...drafted.map(({ draft }) => draft));
      digest = writeDigest(project, candidate, session, moments);
    }
    if (!digest) return;
    all.push(digest);
    sessionsByAgent[candidate.agent] = (sessionsByAgent[candidate.agent] ?? 0) + 1;
  });

  learnFromSessions(project, since, onProgress);

  const index = refreshIndex(project);
  const commits = ownCommitsSince(project.root, since);
  inTurns('Summarising commits', commits, (scene, { sha, nextAuthored }) => {
    if (sha in scene.ledger.commits) return;
    const known = findSummary(project, index, readCommit(project.root, sha));
    if (known) scene.ledger.commits[sha] = known.id;
    else captured.push(summarise(scene, { sha, past: { until: nextAuthored } }));
  });
  return {
    sessions: sessionsByAgent,
    commits: commits.length,
    captured,
    drafts: unique([...drafts, ...captured.flatMap((commit) => commit.drafts)]),
    checklists: refreshIndex(project).countChecklistLines(),
    recurrences: recurrencesIn(project, all),
    unread: [...candidates.unread],
  };
}
