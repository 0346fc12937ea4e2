import path from 'node:path';
import { attempt, listFolder, tryStat, writeAtomic } from '../util/files';
import { injectedFolder } from './injected';
import { type Project, stateHome } from './project';
import { removeOwnPath, removeStateFolder, STATE_MARKER, sweepScratch } from './remove';

export const DAY_MS = 86_400_000;
/** As long as Claude Code keeps a session that could be resumed. */
export const KEEP_MS = 30 * DAY_MS;

/** Removes from one of heed's own folders whatever has not been written to for `keepMs`, and is not in use. */
export function pruneFolder(
  project: Project,
  folder: string,
  keepMs = KEEP_MS,
  isInUse?: (file: string) => boolean,
): void {
  for (const old of listOlder(folder, keepMs))
    if (!isInUse?.(old)) attempt(() => removeOwnPath(project, old));
}

function listOlder(folder: string, ageMs: number): string[] {
  return listFolder(folder)
    .map((name) => path.join(folder, name))
    .filter((file) => Date.now() - (tryStat(file)?.mtimeMs ?? Date.now()) >= ageMs);
}

/** At most once a day: drops old contexts, and the state of projects that are no longer used. */
export function pruneState(project: Project): void {
  const marker = path.join(project.stateDir, STATE_MARKER);
  if (Date.now() - (tryStat(marker)?.mtimeMs ?? 0) < DAY_MS) return;
  // The write ends in a rename, which also marks the project's folder as in use.
  if (!attempt(() => writeAtomic(marker, project.root))) return;
  for (const name of ['contexts', 'traces']) pruneFolder(project, path.join(project.stateDir, name));
  pruneFolder(project, injectedFolder(project), 24 * KEEP_MS);
  sweepScratch(project.stateDir);
  for (const old of listOlder(path.join(stateHome(), 'projects'), KEEP_MS))
    attempt(() => removeStateFolder(old));
}
