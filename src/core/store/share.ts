import path from 'node:path';
import { loadSafeConfig } from '../../base/config/load';
import { git, literalPath, tryGit } from '../../base/git/run';
import { filterCommitted, isIgnored, operationInProgress, uncommittedFiles } from '../../base/git/work-tree';
import { type GitProject, requireOptedIn, STORE } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { HeedError } from '../../base/util/errors';
import { readText, SCRATCH_NAME } from '../../base/util/files';
import { formatCount } from '../../base/util/text';
import { lacksAttributes, writeAttributes } from './attributes';
import { findConflictedFiles } from './conflicts';
import { findDiscardedCommits } from './discarded';
import { listOrphanedCopies, pruneSafetyCopies } from './safety-copies';
import { writeWithCopy } from './writer';

export interface StoreCommit {
  /** Null if there was nothing to commit. */
  commit: string | null;
  files: string[];
}

/** The store's files that differ from HEAD, without the scratch file of a write that was killed. */
export function listUnsharedFiles(project: GitProject): string[] {
  const files = uncommittedFiles(project.root, STORE).filter((file) => !SCRATCH_NAME.test(file));
  const withheld = findSummariesOfDiscarded(project, files);
  return files.filter((file) => !withheld.has(file));
}

/** Finds new summaries of discarded commits. They stay on disk, since a commit can be brought back. */
function findSummariesOfDiscarded({ root }: GitProject, files: string[]): Set<string> {
  const summaries = files.filter((file) => file.startsWith(`${STORE}/commits/`));
  const committed = filterCommitted(root, summaries);
  const commits = summaries.flatMap((file) => {
    const sha = /^commit: ["']?([0-9a-f]{40,64})\b/m.exec(readText(path.join(root, file)) ?? '')?.[1];
    return sha && !committed.has(file) ? { file, sha } : [];
  });
  const shas = commits.map(({ sha }) => sha);
  const discarded = findDiscardedCommits(root, shas);
  return new Set(commits.flatMap(({ file, sha }) => (discarded.has(sha) ? file : [])));
}

/** Commits the store's changes alone. Whatever else is staged stays staged. */
export function commitStore(project: GitProject, message?: string): StoreCommit {
  requireOptedIn(project);
  const { root } = project;
  if (loadSafeConfig(project).settings.share === 'private')
    throw new HeedError(
      'refused',
      '"share" is "private" here, so heed commits nothing. `heed init --share manual` changes that.',
    );
  const operation = operationInProgress(project);
  if (operation)
    throw new HeedError(
      'busy',
      `A ${operation} is in progress. Finish or abort it, then run \`heed commit\` again.`,
    );
  for (const { file, copy } of listOrphanedCopies(project)) {
    writeWithCopy(project, file, readText(copy) ?? '');
    removeOwnPath(project, copy);
  }
  let files = listUnsharedFiles(project);
  const conflicted = findConflictedFiles(root, files);
  if (conflicted.length > 0)
    throw new HeedError(
      'refused',
      `${conflicted.join(', ')}: a merge conflict is not resolved, so nothing was committed. Resolve it, \`git add\` the file, then run \`heed commit\` again.`,
    );
  const hasSummaries = files.some((file) => file.startsWith(`${STORE}/commits/`));
  if (hasSummaries && lacksAttributes(project) && writeAttributes(project))
    files = listUnsharedFiles(project);
  if (files.length === 0) {
    if (!isIgnored(root, `${STORE}/wisdom/entry.md`)) return { commit: null, files };
    throw new HeedError(
      'refused',
      `git ignores ${STORE}/, so its entries cannot be committed. See \`git check-ignore -v ${STORE}\`.`,
    );
  }
  const fromStdin = ['--pathspec-from-file=-', '--pathspec-file-nul'];
  const untracked = git(root, ['ls-files', '-z', '-o', '--exclude-standard', '--', STORE]).split('\0');
  const newFiles = files.filter((file) => untracked.includes(file));
  const added = newFiles.map(literalPath).join('\0');
  if (added) git(root, ['add', ...fromStdin], added);
  try {
    const subject = message ?? `Update team knowledge (${formatCount(files.length, 'file')})`;
    git(root, ['commit', '-q', '--only', '-m', subject, ...fromStdin], files.map(literalPath).join('\0'));
  } catch (error) {
    if (added) tryGit(root, ['reset', '-q', ...fromStdin], added);
    throw error;
  }
  pruneSafetyCopies(project);
  return { commit: git(root, ['rev-parse', 'HEAD']).trim(), files };
}
