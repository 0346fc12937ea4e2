import type { GitProject } from '../../base/project/project';
import type { Located, Session } from '../transcripts/session';

/** A commit that has just got its summary. */
export interface SummarisedCommit {
  sha: string;
  summaryId: string;
  /** The commit that it took the place of. */
  replaces?: string;
  /** The sessions behind it, each up to the commit. */
  sessions: { session: Session; located?: Located }[];
  /** The parts of those sessions, since their last commit, that may teach something. None for a commit of the past. */
  instructive: Session[];
}

/** How a feature takes part in capture, which knows of no feature. */
export interface CaptureListener {
  /** Called under capture's lock, perhaps in a hook, so it should only queue work. */
  onSummary(project: GitProject, commit: SummarisedCommit): void;
  /** Called once new commits are captured and the lock is free. Queued work may start in the background. */
  onCaughtUp(project: GitProject): void;
}
