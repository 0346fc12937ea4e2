import fs from 'node:fs';
import path from 'node:path';
import { findRefusal } from '../../base/git/guard';
import { filterCommitted, isCommitted } from '../../base/git/work-tree';
import { type GitProject, isGit, type Project, STORE } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { unique } from '../../base/util/collections';
import { attempt, listFolder, readText, tryStat, writeAtomic } from '../../base/util/files';
import {
  copiesFolder,
  copiesRoot,
  copyName,
  listSafetyCopies,
  type SafetyCopy,
  worktreeMarker,
} from '../sources/clone';
import { listDeletedEntries, retireSafetyCopy } from './deleted';

const MAX_ENTRY_BYTES = 1024 * 1024;

/** Removing a worktree deletes its uncommitted files, so each is also kept under git's common folder. */
export function writeSafetyCopy(project: GitProject, file: string, text: string | Buffer): void {
  if (isCommitted(project.root, file)) return;
  const folder = copiesFolder(project);
  if (!fs.existsSync(path.join(folder, 'home'))) {
    writeAtomic(worktreeMarker(project.git.dir, path.basename(folder)), '');
    writeAtomic(path.join(folder, 'home'), project.root);
  }
  writeAtomic(path.join(folder, copyName(file)), text);
}

/** Makes a safety copy of the file as it is on disk, if it lies in this work tree's store. */
export function ensureSafetyCopy(project: Project, file: string): void {
  const text = file.startsWith(`${STORE}/`) && readText(path.join(project.root, file));
  if (text && isGit(project) && isOwnFile(project, project.root, file)) writeSafetyCopy(project, file, text);
}

/** Applies the person's edits and deletions to the safety copies, while their worktrees still exist. */
export function syncSafetyCopies(project: Project): void {
  if (!isGit(project)) return;
  for (const one of listSafetyCopies(project)) {
    const { home, file, copy, orphaned } = one;
    if (orphaned) continue;
    attempt(() => {
      const stat = tryStat(path.join(home, file));
      const text =
        stat?.isFile() && stat.size <= MAX_ENTRY_BYTES ? readText(path.join(home, file)) : undefined;
      if (!stat) retireSafetyCopy(project, one);
      else if (text && text !== readText(copy) && isOwnFile(project, home, file)) writeAtomic(copy, text);
    });
  }
  attempt(() => {
    for (const { file, copy } of listDeletedEntries(project)) {
      if (!fs.existsSync(path.join(project.root, file))) continue;
      // The person has brought it back.
      ensureSafetyCopy(project, file);
      removeOwnPath(project, copy);
    }
  });
}

/** A checkout can replace an entry with a link, whose target must not be committed as the entry. */
function isOwnFile(project: GitProject, home: string, file: string): boolean {
  return !findRefusal({ ...project, root: home }, path.join(home, file));
}

/** Syncs the safety copies, then drops those of committed entries and the folders of removed worktrees. */
export function pruneSafetyCopies(project: GitProject): void {
  syncSafetyCopies(project);
  const copies = listSafetyCopies(project);
  const treeOf = ({ home, orphaned }: SafetyCopy): string => (orphaned ? project.root : home);
  for (const tree of unique(copies.map(treeOf))) {
    const own = copies.filter((one) => treeOf(one) === tree);
    const files = own.map(({ file }) => file);
    const committed = filterCommitted(tree, files);
    for (const { file, copy } of own) if (committed.has(file)) removeOwnPath(project, copy);
  }
  const all = copiesRoot(project);
  for (const folder of listFolder(all).map((name) => path.join(all, name))) {
    const home = listFolder(folder).join() === 'home' && readText(path.join(folder, 'home'));
    if (home && !fs.existsSync(home)) removeOwnPath(project, folder);
  }
}

/** Entries whose worktree was removed before they were committed. */
export function listOrphanedCopies(project: GitProject): SafetyCopy[] {
  return listSafetyCopies(project).filter(
    ({ orphaned, file }) => orphaned && !fs.existsSync(path.join(project.root, file)),
  );
}
