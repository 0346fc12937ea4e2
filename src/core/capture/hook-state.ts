import fs from 'node:fs';
import path from 'node:path';
import { findOffSwitch } from '../../base/config/quick-read';
import { reflogStamp } from '../../base/git/reflog';
import { clonePath, type GitProject } from '../../base/project/project';
import { DAY_MS } from '../../base/project/prune';
import { removeOwnPath } from '../../base/project/remove';
import { attempt, readJsonFolder, readText, safeName, writeAtomic, writeJson } from '../../base/util/files';
import { hashText } from '../../base/util/text';

/* The small files through which hooks and capture talk. Hooks load this file, so keep it light. */

/** A commit that git's post-commit hook saw. */
export interface CommitSighting {
  sha: string;
  /** The session whose shell made it, if any did. */
  session?: string;
}

/** Each worktree has its own HEAD, and so its own commits to capture. */
export function worktreePath(project: GitProject, ...parts: string[]): string {
  return clonePath(project, 'worktrees', hashText(project.root), ...parts);
}

export const sessionsFolder = (project: GitProject): string => clonePath(project, 'sessions');

/** Commits from before this time are history, and are not captured. */
export function watchedSince(project: GitProject): number {
  const file = clonePath(project, 'since');
  const since = Number(readText(file));
  const now = Date.now();
  if (since > 0 && since <= now) return since;
  // A future time comes from a fast clock. It is not known when that was corrected, so go back one day.
  const start = since > now ? now - DAY_MS : now;
  attempt(() => writeAtomic(file, String(start)));
  return start;
}

/** Remembers where a session's transcript is, for a commit that is made after it has ended. */
export function noteSession(project: GitProject, id: string, transcript: string): void {
  const file = path.join(sessionsFolder(project), safeName(id));
  if (!transcript || (fs.existsSync(file) && readText(file) === transcript) || findOffSwitch(project)) return;
  watchedSince(project);
  // A partly written path does no harm, since a transcript can also be found by its session's id.
  if (!attempt(() => fs.writeFileSync(file, transcript))) attempt(() => writeAtomic(file, transcript));
}

export function noteSighting(project: GitProject, sighting: CommitSighting): void {
  writeJson(worktreePath(project, 'sightings', `${safeName(sighting.sha)}.json`), sighting);
}

export function readSightings(project: GitProject): CommitSighting[] {
  return readJsonFolder(worktreePath(project, 'sightings'));
}

export function forgetSighting(project: GitProject, sha: string): void {
  removeOwnPath(project, worktreePath(project, 'sightings', `${safeName(sha)}.json`));
}

/** Always false while heed is switched off. */
export function hasHeadMoved(project: GitProject): boolean {
  const stamp = reflogStamp(project);
  return (
    stamp !== 0 && readText(worktreePath(project, 'reflog')) !== String(stamp) && !findOffSwitch(project)
  );
}

export function noteCaughtUp(project: GitProject, stamp: number): void {
  writeAtomic(worktreePath(project, 'reflog'), String(stamp));
}
