import path from 'node:path';
import { clonePath, type GitProject } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { readJson, writeJson } from '../../base/util/files';

/* Records what `init` did to each file. Paths start at git's folder, so a copied clone edits only itself. */

type Name = 'installed.json' | 'agents.json';

/** An older manifest holds absolute paths. Those inside a git folder are taken to mean this clone's. */
const OLD_PREFIX = /^.*[\\/]\.git[\\/](?=hooks|info)/;

/** Returns the records by absolute path, oldest first. */
export function readManifest<Touched>(project: GitProject, name: Name): Map<string, Touched> {
  const stored = Object.entries(readJson<Record<string, Touched>>(clonePath(project, name)) ?? {});
  const fileOf = (key: string): string =>
    path.resolve(project.git.commonDir, path.isAbsolute(key) ? key.replace(OLD_PREFIX, '') : key);
  return new Map(stored.map(([key, touched]) => [fileOf(key), touched]));
}

export function writeManifest<T>(project: GitProject, name: Name, files: Iterable<[string, T]>): void {
  const stored = Array.from(files, ([file, record]) => [path.relative(project.git.commonDir, file), record]);
  if (stored.length > 0) writeJson(clonePath(project, name), Object.fromEntries(stored));
  else removeOwnPath(project, clonePath(project, name));
}
