import { unlessGitFails } from './failure';
import { splitFields, tryGit } from './run';

/** A file that was added, deleted or renamed. */
export interface PathChange {
  from?: string;
  to?: string;
}

/** `-l` bounds the pairs that git compares; exact renames are found however many there are. */
const CHANGES = ['-r', '-z', '-M', '-l1000', '--diff-filter=ADR', '--name-status'];

/** The files in git's index, some of which may have been deleted since. */
export function trackedFiles(root: string): string[] {
  return splitFields(tryGit(root, ['ls-files', '-z']));
}

export function untrackedFiles(root: string): string[] {
  return splitFields(tryGit(root, ['ls-files', '-z', '-o', '--exclude-standard']));
}

export function filterIgnored(root: string, files: string[]): string[] {
  return files.length > 0
    ? splitFields(tryGit(root, ['check-ignore', '-z', '--stdin'], files.join('\0')))
    : [];
}

/** Returns their hashes, newest first. */
export function recentCommits(root: string, limit: number): string[] {
  const output = tryGit(root, ['rev-list', '--topo-order', '--no-merges', `-${limit}`, 'HEAD', '--']);
  return output?.match(/\w+/g) ?? [];
}

export function stagedChanges(root: string): PathChange[] {
  return readChanges(tryGit(root, ['diff-index', '--cached', ...CHANGES, 'HEAD', '--'])).get('') ?? [];
}

/** Reads all commits with one git process. A commit whose parent is not in this clone is left out. */
export function committedChanges(root: string, commits: string[]): Map<string, PathChange[]> {
  if (commits.length === 0) return new Map();
  const ask = (...flags: string[]): string | undefined =>
    tryGit(root, ['diff-tree', '--stdin', '--always', ...CHANGES, ...flags], `${commits.join('\n')}\n`);
  // A copy of a repository may lack the content of old files. Renames that changed nothing can be found without it.
  return readChanges(unlessGitFails([], ask) ?? ask('-M100%'));
}

function readChanges(output: string | undefined): Map<string, PathChange[]> {
  let changes: PathChange[] = [];
  const byCommit = new Map([['', changes]]);
  const rest = splitFields(output).reverse();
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
