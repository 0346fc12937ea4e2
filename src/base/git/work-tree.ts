import fs from 'node:fs';
import path from 'node:path';
import type { GitProject } from '../project/project';
import { git, splitFields, tryGit } from './run';

const OPERATIONS: Record<string, string> = {
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
  MERGE_HEAD: 'merge',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
};

export function operationInProgress(project: GitProject): string | undefined {
  return Object.entries(OPERATIONS).find(([marker]) =>
    fs.existsSync(path.join(project.git.dir, marker)),
  )?.[1];
}

export function isCommitted(root: string, file: string): boolean {
  return filterCommitted(root, [file]).has(file);
}

/** Those of the files that HEAD holds. */
export function filterCommitted(root: string, files: string[]): Set<string> {
  const asked = files.filter((file) => !file.includes('\n'));
  if (asked.length === 0) return new Set();
  const input = asked.map((file) => `HEAD:${file}\n`).join('');
  const answers = tryGit(root, ['cat-file', '--batch-check=%(objecttype)'], input)?.split('\n') ?? [];
  return new Set(asked.filter((_, i) => answers[i] === 'blob'));
}

/** Files under `folder` that are new, changed or deleted since HEAD. */
export function uncommittedFiles(root: string, folder: string): string[] {
  const flags = ['--porcelain', '-z', '--no-renames', '--untracked-files=all'];
  return splitFields(git(root, ['status', ...flags, '--', folder])).map((line) => line.slice(3));
}

export function isIgnored(root: string, file: string): boolean {
  return tryGit(root, ['check-ignore', '-q', '--', file]) !== undefined;
}
