import fs from 'node:fs';
import path from 'node:path';
import { findOffSwitch } from '../../base/config/glance';
import { reflogStamp } from '../../base/git/reflog';
import { clonePath, type GitProject } from '../../base/project/project';
import { DAY_MS } from '../../base/project/prune';
import { removeOwn } from '../../base/project/remove';
import { attempt, readJsonFolder, readText, safeName, writeAtomic, writeJson } from '../../base/util/files';
import { hashText } from '../../base/util/text';

/* The notes that hooks leave for capture, and it for them. Hooks load this file, so it stays light. */

/** A commit that git's post-commit hook saw. */
export interface Sighting {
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
  // A time in the future is from a clock that was ahead. When that was put right is not known, so a day is allowed.
  const start = since > now ? now - DAY_MS : now;
  attempt(() => writeAtomic(file, String(start)));
  return start;
}

/** Remembers where a session's transcript is, for a commit that is made after it has ended. */
export function noteSession(project: GitProject, id: string, transcript: string): void {
  const file = path.join(sessionsFolder(project), safeName(id));
  if (!transcript || (fs.existsSync(file) && readText(file) === transcript) || findOffSwitch(project)) return;
  watchedSince(project);
  // Half a path would do no harm: a transcript is also found by its session's id.
  if (!attempt(() => fs.writeFileSync(file, transcript))) attempt(() => writeAtomic(file, transcript));
}

export function noteSighting(project: GitProject, sighting: Sighting): void {
  writeJson(worktreePath(project, 'sightings', `${safeName(sighting.sha)}.json`), sighting);
}

export function sightings(project: GitProject): Sighting[] {
  return readJsonFolder(worktreePath(project, 'sightings'));
}

export function forgetSighting(project: GitProject, sha: string): void {
  removeOwn(project, worktreePath(project, 'sightings', `${safeName(sha)}.json`));
}

/** While heed is switched off, no move counts. */
export function headHasMoved(project: GitProject): boolean {
  const stamp = reflogStamp(project);
  return (
    stamp !== 0 && readText(worktreePath(project, 'reflog')) !== String(stamp) && !findOffSwitch(project)
  );
}

export function noteCaughtUp(project: GitProject, stamp: number): void {
  writeAtomic(worktreePath(project, 'reflog'), String(stamp));
}
