import fs from 'node:fs';
import path from 'node:path';
import { literalPath, tryGit } from '../../base/git/run';
import { clonePath, type GitProject, STORE } from '../../base/project/project';
import { DAY_MS } from '../../base/project/prune';
import { removeOwnPath } from '../../base/project/remove';
import { attempt, pathInside, readText, tryStat, writeAtomic } from '../../base/util/files';
import type { SafetyCopy } from '../sources/clone';

/*
 * heed cannot tell `git clean` from a deliberate deletion. So it never restores an uncommitted entry that
 * disappears, and keeps its safety copy for a while in a folder that is laid out like the store.
 */

export const DELETED_DAYS = 14;

export const deletedFolder = (project: GitProject): string => clonePath(project, 'deleted');

/** Moves a safety copy to that folder, or drops it if a branch has the entry, as after a checkout. */
export function retireSafetyCopy(project: GitProject, { home, file, copy }: SafetyCopy): void {
  const text = readText(copy);
  const name = pathInside(STORE, file);
  const args = ['rev-list', '-1', '--branches', '--remotes', '--', literalPath(file)];
  const isInHistory = tryGit(home, args)?.trim();
  if (text && name && !isInHistory) writeAtomic(path.join(deletedFolder(project), name), text);
  removeOwnPath(project, copy);
}

/** Lists the copies of deleted entries, each with its path in a work tree, and removes expired ones. */
export function listDeletedEntries(project: GitProject): { file: string; copy: string }[] {
  const folder = deletedFolder(project);
  if (!fs.existsSync(folder)) return [];
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  return names.flatMap((name) => {
    const copy = path.join(folder, name);
    const stat = name.endsWith('.md') ? tryStat(copy) : undefined;
    if (!stat) return [];
    if (Date.now() - stat.mtimeMs < DELETED_DAYS * DAY_MS)
      return { file: `${STORE}/${pathInside(folder, copy)}`, copy };
    attempt(() => removeOwnPath(project, copy));
    return [];
  });
}
