import { noteFailure } from '../../base/project/health';
import { clonePath, type GitProject, requireOptedIn } from '../../base/project/project';
import { redactForProject } from '../../base/redact/project';
import { errorMessage } from '../../base/util/errors';
import { acquireLock, withLock } from '../../base/util/lock';
import type { OnProgress } from '../../base/util/progress';
import { fitChecklists } from '../entries/checklist-text';
import { openFreshNotes } from '../index/refresh';
import { type LearnedLine, learnLines } from '../learn/lines';
import { observeSession } from '../learn/observe';
import {
  oldestFirst,
  pruneSessionRecords,
  readSessionRecords,
  type SessionRecord,
  writeSessionRecord,
} from '../learn/records';
import { type CloneChecklistLine, listDroppedLines, writeChecklists } from '../store/checklist';
import { withStoreLock } from '../store/lock';
import { CandidateSessions } from './candidates';
import { watchedSince } from './hook-state';
import { clearLearningDue } from './learning-due';
import { LOCK_WAIT_MS } from './ledger';

/** A checklist line's file cites at most this many of the latest sessions that met it. */
const MAX_SHOWN = 5;

/** Updates the checklists from the sessions that changed after `since` and after they were last read. */
export function learnFromSessions(
  project: GitProject,
  since = watchedSince(project),
  onProgress?: OnProgress,
): void {
  requireOptedIn(project);
  withLock(learningLock(project), LOCK_WAIT_MS, () => {
    clearLearningDue(project);
    const records = readNewSessions(project, since, onProgress);
    const dropped = listDroppedLines(project);
    const all = learnLines(records)
      .filter(({ id }) => !dropped.includes(id))
      .map(asOwnLine);
    const chosen = [...fitChecklists(all).values()].flatMap(({ lines }) => lines);
    if (records.length > 0) withStoreLock(project, () => writeChecklists(project, chosen, all), LOCK_WAIT_MS);
    pruneSessionRecords(project, records, new Set(chosen.flatMap(({ sessions }) => sessions)));
  });
  openFreshNotes(project).close();
}

/**
 * Learns in a background process that a hook started, and leaves any failure for `heed doctor`. Only one
 * process may queue behind the running one, since any more would find nothing left to do.
 */
export function learnUnattended(project: GitProject): void {
  const place = acquireLock(clonePath(project, 'learning-next.lock'));
  if (!place) return;
  try {
    withLock(learningLock(project), LOCK_WAIT_MS, place.release);
    learnFromSessions(project);
  } catch (error) {
    const cause = redactForProject(project, errorMessage(error));
    noteFailure(project, 'capture', `The checklists were not updated. ${cause}`);
  }
}

const learningLock = (project: GitProject): string => clonePath(project, 'learning.lock');

/** Reads the new and changed sessions, and returns the records of all sessions, oldest first. */
function readNewSessions(project: GitProject, since: number, onProgress?: OnProgress): SessionRecord[] {
  const records = new Map(readSessionRecords(project).map((record) => [record.id, record]));
  const candidates = new CandidateSessions(project, since);
  const unread = candidates.all().filter(({ id, stamp }) => records.get(id)?.stamp !== stamp);
  const index = openFreshNotes(project);
  for (const [place, candidate] of unread.entries()) {
    const session = candidates.read(candidate);
    onProgress?.('Learning from sessions', place + 1, unread.length);
    if (!session) continue;
    const record = observeSession(project, index, candidate, session, [...records.values()]);
    records.set(record.id, record);
    writeSessionRecord(project, record);
  }
  index.close();
  return [...records.values()].sort(oldestFirst);
}

function asOwnLine({ sightings, ...line }: LearnedLine): CloneChecklistLine {
  const from = sightings.slice(-MAX_SHOWN).map(({ session, at, where }) => {
    const day = new Date(at).toISOString().slice(0, 10);
    return `${day}, session ${session.slice(0, 8)}${where && `, ${where}`}`;
  });
  return { ...line, sessions: sightings.map(({ session }) => session), from };
}
