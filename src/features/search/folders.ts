import path from 'node:path';
import { cloneStateDir, type Project } from '../../base/project/project';
import { pruneState } from '../../base/project/prune';
import { removeOwnPath } from '../../base/project/remove';

/** Code differs between a clone's work trees. They share its commits, its sessions and the code's vectors. */
export function searchPath(
  project: Project,
  name: 'code' | 'commits' | 'sessions' | 'start-folders' | 'vectors',
): string {
  return path.join(name === 'code' ? project.stateDir : cloneStateDir(project), 'search', name);
}

/** The index of sessions holds their text, which should not outlast heed. */
export function removeSearchIndexes(project: Project): void {
  for (const name of ['code', 'sessions'] as const)
    removeOwnPath(project, path.dirname(searchPath(project, name)));
}

/** Marks the state folders as heed's and in use, so that they are pruned once they no longer are. */
export function markStateUsed(project: Project): void {
  pruneState(project);
  if (project.git)
    pruneState({ ...project, root: path.dirname(project.git.commonDir), stateDir: cloneStateDir(project) });
}
