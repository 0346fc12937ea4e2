import fs from 'node:fs';
import path from 'node:path';
import { isCommitted } from '../git/work-tree';
import { type Copy, copiesFolder, copyName, listCopies } from '../sources/clone';
import { readText, writeAtomic } from '../state/files';
import type { GitProject } from '../state/project';

/** Removing a worktree deletes its uncommitted files, so each is also kept under git's common folder. */
export function keepCopy(project: GitProject, file: string, text: string): void {
  if (isCommitted(project.root, file)) return;
  const folder = copiesFolder(project);
  if (!fs.existsSync(path.join(folder, 'home'))) writeAtomic(path.join(folder, 'home'), project.root);
  writeAtomic(path.join(folder, copyName(file)), text);
}

/** Drops the copies of entries that are now committed or deleted, and updates those that were edited. */
export function tidyCopies(project: GitProject): void {
  for (const { home, file, copy, orphaned } of listCopies(project)) {
    const text = orphaned ? readText(copy) : readText(path.join(home, file));
    if (text === undefined || isCommitted(orphaned ? project.root : home, file)) dropCopy(copy);
    else if (text !== readText(copy)) writeAtomic(copy, text);
  }
}

/** Entries whose worktree was removed before they were committed. */
export function orphans(project: GitProject): Copy[] {
  return listCopies(project).filter(
    ({ orphaned, file }) => orphaned && !fs.existsSync(path.join(project.root, file)),
  );
}

export function dropCopy(copy: string): void {
  fs.rmSync(copy, { force: true });
}
