import { loadConfig } from '../../base/config/load';
import type { CaptureListener } from '../../core/capture/listener';
import { distilInBackground, enqueueSession, pruneQueue } from './queue';

/** Queues the instructive part of each commit's sessions, where distillation is on. */
export const distilListener: CaptureListener = {
  onSummary(project, { sha, instructive }) {
    if (loadConfig(project).distil) for (const session of instructive) enqueueSession(project, session, sha);
  },
  onCaughtUp(project) {
    pruneQueue(project);
    distilInBackground(project);
  },
};
