import path from 'node:path';
import { clonePath, type GitProject } from '../../base/project/project';
import { removeOwn } from '../../base/project/remove';
import { readJson, writeJson } from '../../base/util/files';

/* What `init` did to each file. Stored by path from git's folder, so that a moved or copied clone changes only its own. */

type Name = 'installed.json' | 'agents.json';

/** An older manifest holds absolute paths. Those in git's own folder mean this clone's. */
const OLD_PREFIX = /^.*[\\/]\.git[\\/](?=hooks|info)/;

/** By absolute path, oldest first. */
export function readManifest<Touched>(project: GitProject, name: Name): Map<string, Touched> {
  const stored = Object.entries(readJson<Record<string, Touched>>(clonePath(project, name)) ?? {});
  const fileOf = (key: string): string =>
    path.resolve(project.git.commonDir, path.isAbsolute(key) ? key.replace(OLD_PREFIX, '') : key);
  return new Map(stored.map(([key, touched]) => [fileOf(key), touched]));
}

export function writeManifest<Touched>(
  project: GitProject,
  name: Name,
  files: Iterable<[string, Touched]>,
): void {
  const stored = Array.from(files, ([file, touched]) => [
    path.relative(project.git.commonDir, file),
    touched,
  ]);
  if (stored.length > 0) writeJson(clonePath(project, name), Object.fromEntries(stored));
  else removeOwn(project, clonePath(project, name));
}
