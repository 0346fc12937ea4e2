import fs from 'node:fs';
import path from 'node:path';
import { committedAmong, isCommitted } from '../git/work-tree';
import { type Copy, copiesFolder, copiesRoot, copyName, listCopies } from '../sources/clone';
import { unique } from '../state/collections';
import { attempt, listFolder, readText, writeAtomic } from '../state/files';
import { type GitProject, isGit, type Project, STORE } from '../state/project';

/** Removing a worktree deletes its uncommitted files, so each is also kept under git's common folder. */
export function keepCopy(project: GitProject, file: string, text: string | Buffer): void {
  if (isCommitted(project.root, file)) return;
  const folder = copiesFolder(project);
  if (!fs.existsSync(path.join(folder, 'home'))) writeAtomic(path.join(folder, 'home'), project.root);
  writeAtomic(path.join(folder, copyName(file)), text);
}

/** As `keepCopy`, for a file as it stands. One that is not in this work tree's store needs none. */
export function ensureCopy(project: Project, file: string): void {
  const text = file.startsWith(`${STORE}/`) && readText(path.join(project.root, file));
  if (text && isGit(project)) keepCopy(project, file, text);
}

/** Follows what the person has done to the files, while their worktrees are still there to show it. */
export function followEdits(project: Project): void {
  for (const { home, file, copy, orphaned } of isGit(project) ? listCopies(project) : []) {
    if (orphaned) continue;
    const text = readText(path.join(home, file));
    if (text === undefined) attempt(() => dropCopy(copy));
    else if (text !== readText(copy)) attempt(() => writeAtomic(copy, text));
  }
}

/** As `followEdits`, and drops the copies of entries that are now committed, and the folders of removed worktrees. */
export function tidyCopies(project: GitProject): void {
  followEdits(project);
  const copies = listCopies(project);
  const treeOf = ({ home, orphaned }: Copy): string => (orphaned ? project.root : home);
  for (const tree of unique(copies.map(treeOf))) {
    const own = copies.filter((one) => treeOf(one) === tree);
    const committed = committedAmong(
      tree,
      own.map(({ file }) => file),
    );
    for (const { file, copy } of own) if (committed.has(file)) dropCopy(copy);
  }
  const all = copiesRoot(project);
  for (const folder of listFolder(all).map((name) => path.join(all, name))) {
    const home = listFolder(folder).join() === 'home' && readText(path.join(folder, 'home'));
    if (home && !fs.existsSync(home)) fs.rmSync(folder, { recursive: true, force: true });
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
