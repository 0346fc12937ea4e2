import { resolveCommit } from '../../base/git/commits';
import { GIT_LOG, type LogCommit, readGitLog, readShallowEdge } from '../../base/git/log';
import { tryGit } from '../../base/git/run';
import type { GitProject } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';

const MAX_RANGE = 5_000;

export function listBranches(root: string): string[] {
  const refs = tryGit(root, ['for-each-ref', '--format=%(refname:lstrip=2)', 'refs/heads', 'refs/remotes']);
  return refs?.match(/.+/g) ?? [];
}

/** The branches that features are merged into: the remote's default, and the usual names. */
function listTrunks(root: string): string[] {
  const named = tryGit(root, ['symbolic-ref', '-q', '--short', 'refs/remotes/origin/HEAD'])
    ?.trim()
    .replace(/^origin\//, '');
  const branches = listBranches(root);
  return [named, 'main', 'master', 'trunk'].flatMap((name) =>
    branches.filter((one) => one === name || one === `origin/${name}`),
  );
}

/** git's arguments for the commits of one branch alone, also once it has been merged. */
export function resolveBranch(root: string, branch: string): string[] {
  const tip = resolveCommit(root, `refs/heads/${branch}`) ?? resolveCommit(root, `refs/remotes/${branch}`);
  if (!tip) return resolveMergedBranch(root, branch);
  const names = listTrunks(root);
  if (names.includes(branch) || names.length === 0) return [tip];
  const bases = names.map((name) => resolveCommit(root, name) ?? '');
  const hasOwn = tryGit(root, ['rev-list', '-1', tip, '--not', ...bases, '--']);
  if (hasOwn) return [tip, ...bases.map((base) => `^${base}`)];
  const merges =
    tryGit(root, ['rev-list', '--merges', '--parents', '--ancestry-path', `^${tip}`, ...bases, '--']) ?? '';
  const rows = merges.split('\n').map((line) => line.split(' '));
  const [, before] = rows.findLast((parents) => parents.indexOf(tip) > 1) ?? [];
  return before ? [tip, `^${before}`] : [`${tip}^!`];
}

/** How git and the forges name a branch in the subject of its merge. */
const MERGED =
  /^Merge(?: (?:remote-tracking )?branch '(?:origin\/)?(.+?)'| pull request #\d+ from [^/]+\/(\S+)|d in (\S+))/;

/** git's arguments for what the latest merge that names this branch brought in. Empty if there is none. */
export function resolveMergedBranch(root: string, branch: string): string[] {
  const filter = ['--merges', '--format=%P%x00%s', '-F', `--grep=${branch}`];
  const merges = tryGit(root, [...GIT_LOG, ...filter, 'HEAD', '--']);
  for (const [, before, tip = '', subject = ''] of merges?.matchAll(/^(\w+) (\w+)\0(.*)/gm) ?? [])
    if (MERGED.exec(subject)?.includes(branch, 1)) return [tip, `^${before}`];
  return [];
}

/** git's arguments for `A..B`, for a branch since it left the default one, or for one commit. */
function resolveRange(root: string, range: string): string[] {
  const ends = range.split(/\.{2,3}/).map((end) => end || (range ? 'HEAD' : ''));
  const shas = ends.map((end) => resolveCommit(root, end));
  const unknown = ends.find((_, i) => !shas[i]);
  if (unknown !== undefined || ends.length > 2) {
    const isShallow = tryGit(root, ['rev-parse', '--is-shallow-repository'])?.trim() === 'true';
    throw new HeedError(
      'not-found',
      `"${unknown ?? range}" is no commit here. Give a range such as main..HEAD, a branch, or one commit.${isShallow ? ' This clone is shallow: `git fetch --unshallow` gets the rest.' : ''}`,
    );
  }
  const [from, to] = shas;
  const isFeature = listBranches(root).includes(range) && !listTrunks(root).includes(range);
  // In `A...B`, as in a pull request, only B's own commits are meant.
  return to ? [to, `^${from}`] : isFeature ? resolveBranch(root, range) : [`${from}^!`];
}

/** The commits of a range, newest first. */
export function listCommitsInRange(root: string, range: string): LogCommit[] {
  const commits = readGitLog(root, [`-${MAX_RANGE + 1}`, '--topo-order', ...resolveRange(root, range), '--']);
  if (commits.length > MAX_RANGE)
    throw new HeedError('too-large', `${range} has more than ${MAX_RANGE} commits. Give a shorter range.`);
  return commits;
}

/** Returns the last commit of a range, and the commit that the range builds on, if there is one. */
export function findRangeEnds(project: GitProject, range: string): { base?: string; tip: string } {
  const { root } = project;
  const [first = '', ...excluded] = resolveRange(root, range);
  const tip = first.replace('^!', '');
  const others = excluded.map((name) => name.slice(1));
  const base = first === tip ? findMergeBase(root, tip, others) : resolveCommit(root, `${tip}^`);
  if (!base && readShallowEdge(project).size > 0) throw shallowCloneError(range);
  return { base, tip };
}

/** Where HEAD left the default branch. */
export function findBranchPoint(project: GitProject): string {
  const base = findMergeBase(project.root, 'HEAD', listTrunks(project.root));
  if (base) return base;
  if (readShallowEdge(project).size > 0) throw shallowCloneError('this branch');
  throw new HeedError(
    'not-found',
    'HEAD shares no commit with main, master or trunk. Give a range, such as develop..HEAD.',
  );
}

function findMergeBase(root: string, tip: string, others: string[]): string | undefined {
  return tryGit(root, ['merge-base', '--end-of-options', tip, ...others])?.trim();
}

export function shallowCloneError(range: string): HeedError {
  return new HeedError(
    'not-found',
    `This clone is shallow, and ${range} goes back further than it. Run \`git fetch --unshallow\`.`,
  );
}
