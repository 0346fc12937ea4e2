import { fields, tryGit } from './run';

/** A file that was added, deleted or renamed. */
export interface FileChange {
  from?: string;
  to?: string;
}

/** `-l` bounds the pairs that git compares; exact renames are found however many there are. */
const CHANGES = ['-r', '-z', '-M', '-l1000', '--diff-filter=ADR', '--name-status'];

/** The files in git's index, some of which may have been deleted since. */
export function trackedFiles(root: string): string[] {
  return fields(tryGit(root, ['ls-files', '-z']));
}

export function untrackedFiles(root: string): string[] {
  return fields(tryGit(root, ['ls-files', '-z', '-o', '--exclude-standard']));
}

export function ignoredAmong(root: string, files: string[]): string[] {
  return files.length > 0 ? fields(tryGit(root, ['check-ignore', '-z', '--stdin'], files.join('\0'))) : [];
}

/** Returns their hashes, newest first. */
export function recentCommits(root: string, limit: number): string[] {
  const output = tryGit(root, ['rev-list', '--topo-order', '--no-merges', `-${limit}`, 'HEAD', '--']);
  return output?.match(/\w+/g) ?? [];
}

export function stagedChanges(root: string): FileChange[] {
  return readChanges(tryGit(root, ['diff-index', '--cached', ...CHANGES, 'HEAD', '--'])).get('') ?? [];
}

/** Reads all commits with one git process. A commit whose parent is not in this clone is left out. */
export function committedChanges(root: string, commits: string[]): Map<string, FileChange[]> {
  if (commits.length === 0) return new Map();
  return readChanges(
    tryGit(root, ['diff-tree', '--stdin', '--always', ...CHANGES], `${commits.join('\n')}\n`),
  );
}

function readChanges(output: string | undefined): Map<string, FileChange[]> {
  let changes: FileChange[] = [];
  const byCommit = new Map([['', changes]]);
  const rest = fields(output).reverse();
  for (let field = rest.pop(); field; field = rest.pop()) {
    if (field === 'A') changes.push({ to: rest.pop() });
    else if (field === 'D') changes.push({ from: rest.pop() });
    else if (field.startsWith('R')) changes.push({ from: rest.pop(), to: rest.pop() });
    else {
      changes = [];
      byCommit.set(field, changes);
    }
  }
  return byCommit;
}
