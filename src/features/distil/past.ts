import { type GitProject, requireOptedIn } from '../../base/project/project';
import type { OnProgress } from '../../base/util/progress';
import { CandidateSessions } from '../../core/capture/candidates';
import { mayHoldLesson } from '../../core/capture/moments';
import { enqueueSession, queuedSessions } from './queue';

/** Queues for distillation each past session that may teach something and was not queued before. */
export function queuePastSessions(project: GitProject, since: number, onProgress: OnProgress): void {
  requireOptedIn(project);
  const candidates = new CandidateSessions(project, since);
  const queued = queuedSessions(project);
  const sessions = candidates.all().filter(({ id }) => !queued.has(id));
  sessions.forEach((candidate, i) => {
    const session = candidates.read(candidate);
    if (session && mayHoldLesson(session.events)) enqueueSession(project, session);
    onProgress('Reading sessions', i + 1, sessions.length);
  });
}
