import { noteFailure } from '../../base/project/health';
import { clonePath, type GitProject, requireOptedIn } from '../../base/project/project';
import { redactIn } from '../../base/redact/project';
import { messageOf } from '../../base/util/errors';
import { acquire, withLock } from '../../base/util/lock';
import type { OnProgress } from '../../base/util/progress';
import { fitChecklists } from '../entries/checklist-text';
import { refreshIndex } from '../index/refresh';
import { type LearnedLine, learnLines } from '../learn/lines';
import { observeSession } from '../learn/observe';
import { oldestFirst, pruneRecords, readRecords, type SessionRecord, writeRecord } from '../learn/records';
import { listDropped, type OwnLine, writeChecklists } from '../store/checklist';
import { withStoreLock } from '../store/lock';
import { Candidates } from './candidates';
import { takeLearningDue } from './learning-due';
import { WAIT_MS } from './ledger';
import { watchedSince } from './notice';

/** A line's file says where it was met in this many of the latest sessions. */
const MAX_SHOWN = 5;

/** Reads the sessions that have gone on since `since` and since they were last read, and brings the checklists up to date. */
export function learnFromSessions(
  project: GitProject,
  since = watchedSince(project),
  onProgress?: OnProgress,
): void {
  requireOptedIn(project);
  withLock(learningLock(project), WAIT_MS, () => {
    takeLearningDue(project);
    const records = readNewSessions(project, since, onProgress);
    const dropped = listDropped(project);
    const all = learnLines(records)
      .filter(({ id }) => !dropped.includes(id))
      .map(asOwnLine);
    const chosen = [...fitChecklists(all).values()].flatMap(({ lines }) => lines);
    if (records.length > 0) withStoreLock(project, () => writeChecklists(project, chosen, all), WAIT_MS);
    pruneRecords(project, records, new Set(chosen.flatMap(({ sessions }) => sessions)));
  });
  refreshIndex(project).close();
}

/**
 * As `learnFromSessions`, for a process that a hook started and nobody watches. A failure is left for `heed doctor`.
 * One process may wait for the one at work; any more would only find that there is nothing left to do.
 */
export function learnUnattended(project: GitProject): void {
  const place = acquire(clonePath(project, 'learning-next.lock'));
  if (!place) return;
  try {
    withLock(learningLock(project), WAIT_MS, place.release);
    learnFromSessions(project);
  } catch (error) {
    noteFailure(
      project,
      'capture',
      `The checklists were not updated. ${redactIn(project, messageOf(error))}`,
    );
  }
}

const learningLock = (project: GitProject): string => clonePath(project, 'learning.lock');

/** Gives the records of all sessions, oldest first. */
function readNewSessions(project: GitProject, since: number, onProgress?: OnProgress): SessionRecord[] {
  const records = new Map(readRecords(project).map((record) => [record.id, record]));
  const candidates = new Candidates(project, since);
  const unread = candidates.all().filter(({ id, stamp }) => records.get(id)?.stamp !== stamp);
  const index = refreshIndex(project);
  for (const [place, candidate] of unread.entries()) {
    const session = candidates.read(candidate);
    onProgress?.('Learning from sessions', place + 1, unread.length);
    if (!session) continue;
    const record = observeSession(project, index, candidate, session, [...records.values()]);
    records.set(record.id, record);
    writeRecord(project, record);
  }
  index.close();
  return [...records.values()].sort(oldestFirst);
}

function asOwnLine({ sightings, ...line }: LearnedLine): OwnLine {
  return {
    ...line,
    sessions: sightings.map(({ session }) => session),
    from: sightings
      .slice(-MAX_SHOWN)
      .map(({ session, at, where }) =>
        [new Date(at).toISOString().slice(0, 10), `session ${session.slice(0, 8)}`, where]
          .filter(Boolean)
          .join(', '),
      ),
  };
}
