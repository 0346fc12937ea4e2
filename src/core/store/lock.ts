import { clonePath, isGit, type Project } from '../../base/project/project';
import { withLock } from '../../base/util/lock';

/** Runs `work` while no other process of this clone changes the store. */
export function withStoreLock<T>(project: Project, work: () => T, waitMs = 30_000): T {
  return isGit(project) ? withLock(clonePath(project, 'store.lock'), waitMs, work) : work();
}
