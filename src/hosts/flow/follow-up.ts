import type { Settings } from '../../base/config/settings';
import type { HookName } from '../../base/project/health';
import { takeNotices } from '../../base/project/notices';
import { type GitProject, isGit, isOptedIn } from '../../base/project/project';
import { askAfterCommits, type FollowUp, type FollowUpMessage, takeFollowUps } from '../../core/capture/ask';
import { hasHeadMoved, noteSession } from '../../core/capture/hook-state';
import { type HostEvent, mergeDeliveries, type ProjectEvent } from '../hook';
import { failOpen, loadIndexerAndCapture } from '../runtime';

/** Context flags: something went wrong since moments were last looked for; the agent has been asked. */
export const TROUBLE = 'trouble';
export const ASKED = 'asked';
/** The context flag of a fork that has not yet taken over what its parent was sent. */
export const FORKED = 'forked';

/** Returns the event's project if heed captures in it. */
export function projectToCapture({ project }: HostEvent): GitProject | undefined {
  return project && isGit(project) && isOptedIn(project) ? project : undefined;
}

/** Captures any new commit in HEAD's reflog, and says if there was one. A failure does not stop injection. */
export function captureNewCommits(event: ProjectEvent, hook: HookName, beforeCapture?: () => void): boolean {
  const project = projectToCapture(event);
  if (!project) return false;
  const captured = failOpen(project, hook, () => {
    // Capture assumes that a noted path is Claude Code's, so another agent's session is found by its id.
    noteSession(project, event.session, event.agent ? `${event.agent}:` : event.transcript);
    if (!hasHeadMoved(project)) return false;
    beforeCapture?.();
    return loadIndexerAndCapture().captureInHook(project, loadIndexerAndCapture().CAPTURE_LISTENERS);
  });
  return captured === true;
}

/** A subagent is never asked: it may not have heed's tools, and its window ends with its task. */
export function collectFollowUps(
  event: ProjectEvent,
  settings: Settings,
  isDue: (followUp: FollowUp) => boolean,
): FollowUpMessage {
  const project = event.subagent ? undefined : projectToCapture(event);
  if (!project) return {};
  const notices = takeNotices(project).map((notice) => ({ notice }));
  return mergeDeliveries(askAfterCommits(takeFollowUps(project, isDue), settings, event.session), ...notices);
}
