import fs from 'node:fs';
import path from 'node:path';
import ignore from 'ignore';
import { isGit, type Project, STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { listProjectFiles } from '../../core/staleness/file-history';
import { CodeWorkspace, type Stat } from './workspace';

/** Lists the project's files, except the store, installed packages, and what git or `.heedignore` ignores. */
export function listWorkspace(project: Project): CodeWorkspace {
  // git lists a file once for each side of a conflict, and goes on listing one that is deleted.
  const listed = unique(listProjectFiles(project));
  const lists = isGit(project) ? [] : listed.filter((file) => path.posix.basename(file) === '.gitignore');
  const isIgnored = readIgnoreRules(project, lists);
  const stats = new Map<string, Stat>();
  for (const file of listed.sort()) {
    const stat = isIgnored(file) ? undefined : statPlainFile(`${project.root}/${file}`);
    if (stat) stats.set(file, stat);
  }
  return new CodeWorkspace(project.root, stats);
}

/** Makes the test for the store, installed packages, and what `.heedignore` or one of `lists` names. */
export function readIgnoreRules(project: Project, lists: string[] = []): (file: string) => boolean {
  const reader = new CodeWorkspace(project.root);
  const rules = ['.heedignore', ...lists].flatMap((list) => {
    const text = reader.text(list);
    return text ? [{ folder: list.slice(0, list.lastIndexOf('/') + 1), patterns: ignore().add(text) }] : [];
  });
  return (file) =>
    file.startsWith(`${STORE}/`) ||
    /(?:^|\/)node_modules\/|\/$/.test(file) ||
    rules.some(({ folder, patterns }) => {
      const below = file.slice(folder.length);
      return file.startsWith(folder) && ignore.isPathValid(below) && patterns.ignores(below);
    });
}

/** Links are not followed: a target in the project is indexed anyway, and any other should not be. */
function statPlainFile(file: string): Stat | undefined {
  try {
    const stat = fs.lstatSync(file, { throwIfNoEntry: false });
    return stat?.isFile() ? { ctimeMs: stat.ctimeMs, mtimeMs: stat.mtimeMs, size: stat.size } : undefined;
  } catch {
    return undefined;
  }
}
