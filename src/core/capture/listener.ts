import type { GitProject } from '../../base/project/project';
import type { Session, SessionLocation } from '../transcripts/session';

export interface SummarisedCommit {
  sha: string;
  summaryId: string;
  /** The commit that it took the place of. */
  replaces?: string;
  /** The sessions behind it, each up to the commit. */
  sessions: { session: Session; located?: SessionLocation }[];
  /** The parts of them since their last commit that may teach something. It is empty for a past commit. */
  instructive: Session[];
}

/** Lets a feature take part in capture, which itself imports no feature. */
export interface CaptureListener {
  /** Called under capture's lock, perhaps in a hook, so it should only queue work. */
  onSummary(project: GitProject, commit: SummarisedCommit): void;
  /** Called once new commits are captured and the lock is free. Queued work may start in the background. */
  onCaughtUp(project: GitProject): void;
}
