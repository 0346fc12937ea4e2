import fs from 'node:fs';
import path from 'node:path';
import { clonePath, type GitProject } from '../../base/project/project';
import { listFolder, readText, realPath } from '../../base/util/files';
import { decodePercent, hashText } from '../../base/util/text';

/** The safety copy of an entry that nobody has committed yet. */
export interface SafetyCopy {
  /** The root of the worktree that it was written in, wherever that is now. */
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

/** This file says which copies a worktree owns. It is in its git folder, so it moves and goes with it. */
export function worktreeMarker(gitDir: string, key: string): string {
  return path.join(gitDir, 'heed', `copies-${key}`);
}

/** Where the worktree that was at `written` is now. Undefined if it has been removed. */
function findWorktree(project: GitProject, key: string, written: string): string | undefined {
  const { dir, commonDir } = project.git;
  // Only the main work tree, whose `.git` is a folder, has this key, and the copies lie in that folder.
  if (key === hashText(written) && path.basename(commonDir) === '.git')
    return dir === commonDir ? project.root : realPath(path.dirname(commonDir));
  if (written === project.root && worktreeKey(written) === key) return written;
  if (fs.existsSync(worktreeMarker(dir, key))) return project.root;
  if (worktreeKey(written) === key) return written;
  const linked = listFolder(path.join(commonDir, 'worktrees'))
    .map((name) => path.join(commonDir, 'worktrees', name))
    .find((gitDir) => fs.existsSync(worktreeMarker(gitDir, key)));
  const dotGit = linked && path.resolve(linked, readText(path.join(linked, 'gitdir'))?.trim() || 'none');
  return dotGit && fs.existsSync(dotGit) ? realPath(path.dirname(dotGit)) : undefined;
}

/** A copy's name is its path in the work tree, flattened. */
export function copyName(file: string): string {
  return encodeURIComponent(file);
}

export function listSafetyCopies(project: GitProject): SafetyCopy[] {
  return listFolder(copiesRoot(project)).flatMap((key) => {
    const folder = path.join(copiesRoot(project), key);
    const written = readText(path.join(folder, 'home')) ?? '';
    const found = written ? findWorktree(project, key, written) : undefined;
    const [home, orphaned] = [found ?? written, found === undefined];
    return listFolder(folder)
      .filter((name) => name.endsWith('.md'))
      .map((name) => ({ home, file: decodePercent(name), copy: path.join(folder, name), orphaned }));
  });
}
