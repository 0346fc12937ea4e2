import fs from 'node:fs';
import path from 'node:path';
import { listFolder, readText } from '../state/files';
import { clonePath, type GitProject } from '../state/project';
import { hashText } from '../state/text';

/** The safety copy of an entry that nobody has committed yet. */
export interface Copy {
  /** The root of the worktree that it was written in. */
  home: string;
  /** Its path in a work tree. */
  file: string;
  copy: string;
  /** Its worktree has been removed, so this copy is all there is. */
  orphaned: boolean;
}

export const draftsFolder = (project: GitProject): string => clonePath(project, 'drafts');
export const checklistFolder = (project: GitProject): string => clonePath(project, 'checklist');
export const copiesRoot = (project: GitProject): string => clonePath(project, 'copies');

/**
 * Where this worktree's copies go. The name holds the identity of its `.git`, so that a new worktree
 * at the same path does not pass for the old one with its entries deleted.
 */
export function copiesFolder(project: GitProject): string {
  return path.join(copiesRoot(project), worktreeKey(project.root) ?? hashText(project.root));
}

function worktreeKey(root: string): string | undefined {
  const stat = fs.lstatSync(path.join(root, '.git'), { throwIfNoEntry: false });
  return stat && hashText(stat.isFile() ? `${root} ${stat.mtimeMs}` : root);
}

/** A copy's name is its path in the work tree, flattened. */
export function copyName(file: string): string {
  return encodeURIComponent(file);
}

export function listCopies(project: GitProject): Copy[] {
  return listFolder(copiesRoot(project)).flatMap((key) => {
    const folder = path.join(copiesRoot(project), key);
    const home = readText(path.join(folder, 'home')) ?? '';
    const orphaned = !home || worktreeKey(home) !== key;
    return listFolder(folder)
      .filter((name) => name.endsWith('.md'))
      .map((name) => ({ home, file: decodeURIComponent(name), copy: path.join(folder, name), orphaned }));
  });
}
