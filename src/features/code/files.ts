import fs from 'node:fs';
import path from 'node:path';
import ignore from 'ignore';
import { isGit, type Project, STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { projectFiles } from '../../core/staleness/history';
import { type Stat, Workspace } from './workspace';

/** Lists the project's files, except the store, installed packages, and what git or `.heedignore` ignores. */
export function workspaceOf(project: Project): Workspace {
  // git lists a file once for each side of a conflict, and goes on listing one that is deleted.
  const listed = unique(projectFiles(project));
  const reader = new Workspace(project.root);
  const lists = isGit(project) ? [] : listed.filter((file) => path.posix.basename(file) === '.gitignore');
  const rules = ['.heedignore', ...lists].flatMap((list) => {
    const text = reader.text(list);
    return text ? [{ folder: list.slice(0, list.lastIndexOf('/') + 1), patterns: ignore().add(text) }] : [];
  });
  const isIgnored = (file: string): boolean =>
    file.startsWith(`${STORE}/`) ||
    /(?:^|\/)node_modules\/|\/$/.test(file) ||
    rules.some(({ folder, patterns }) => {
      const below = file.slice(folder.length);
      return file.startsWith(folder) && ignore.isPathValid(below) && patterns.ignores(below);
    });
  const stats = new Map<string, Stat>();
  for (const file of listed.sort()) {
    const stat = isIgnored(file) ? undefined : plainFileAt(`${project.root}/${file}`);
    if (stat) stats.set(file, stat);
  }
  return new Workspace(project.root, stats);
}

/** Links are not followed: a target in the project is indexed anyway, and any other should not be. */
function plainFileAt(file: string): Stat | undefined {
  try {
    const stat = fs.lstatSync(file, { throwIfNoEntry: false });
    return stat?.isFile() ? { ctimeMs: stat.ctimeMs, mtimeMs: stat.mtimeMs, size: stat.size } : undefined;
  } catch {
    return undefined;
  }
}
