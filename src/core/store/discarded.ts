import { readBlobTexts } from '../../base/git/blobs';
import { readFileStats } from '../../base/git/diff';
import { GIT_LOG } from '../../base/git/log';
import { tryGit } from '../../base/git/run';
import { subtractLines } from '../transcripts/change';

/** The branches, the tags and each worktree's HEAD. Remote branches and stashes do not count. */
const LOCAL_REFS = ['--exclude=refs/*', '--all', '--branches', '--tags'];

/** This many files of a large commit are enough to tell whether its work is still there. */
const MAX_FILES = 50;

/**
 * Finds the commits that were thrown away: no local branch holds them, even rebased or squashed. A commit
 * that this clone does not have is never reported.
 */
export function findDiscardedCommits(root: string, shas: string[]): Set<string> {
  const unreachable = listUnreachable(root, shas);
  const lost = shas.filter((sha) => unreachable.has(sha));
  if (lost.length === 0) return new Set();
  const rebased = findRebased(root, lost);
  const squashed = lost.filter((sha) => !rebased.has(sha) && isChangeInHead(root, sha));
  // A squash also holds the earlier commits of its series, even if later ones replaced all their lines.
  const series = listUnreachable(root, squashed);
  return new Set(lost.filter((sha) => !rebased.has(sha) && !series.has(sha)));
}

/** These commits and their ancestors, without those that a local branch holds. */
function listUnreachable(root: string, shas: string[]): Set<string> {
  const args = ['rev-list', '--ignore-missing', '--stdin', '--not', ...LOCAL_REFS, '--'];
  return new Set(shas.length > 0 ? tryGit(root, args, `${shas.join('\n')}\n`)?.split('\n') : []);
}

/** A rebase and a cherry-pick keep the author's time and the subject. */
function findRebased(root: string, shas: string[]): Set<string> {
  const log = (args: string[], input?: string): string[][] =>
    Array.from(
      tryGit(root, [...GIT_LOG, '--format=%H %at %s', ...args, '--'], input)?.matchAll(/^(\w+) (.*)/gm) ?? [],
      (match) => match.slice(1),
    );
  const lost = log(['--no-walk', '--stdin'], `${shas.join('\n')}\n`);
  const since = Math.min(...lost.map(([, identity = '']) => Number.parseInt(identity, 10)));
  const alive = new Set(log([`--max-age=${since}`, ...LOCAL_REFS]).map(([, identity]) => identity));
  return new Set(lost.flatMap(([sha = '', identity]) => (alive.has(identity) ? sha : [])));
}

/** Whether HEAD has most of the lines that the commit added, or, if it added none, lacks those that it removed. */
function isChangeInHead(root: string, sha: string): boolean {
  const stats = readFileStats(root, sha).slice(0, MAX_FILES);
  const names = stats.flatMap(({ file }) => [`${sha}^:${file}`, `${sha}:${file}`, `HEAD:${file}`]);
  const versions = readBlobTexts(root, names).map(
    (text = '') => text.match(/\S.*/g)?.map((line) => line.trimEnd()) ?? [],
  );
  const counts = { added: 0, stillAdded: 0, removed: 0, stillRemoved: 0 };
  for (let i = 0; i < versions.length; i += 3) {
    const [before = [], after = [], now = []] = versions.slice(i, i + 3);
    const [added, removed] = [subtractLines(after, before), subtractLines(before, after)];
    counts.added += added.length;
    counts.stillAdded += added.length - subtractLines(added, subtractLines(now, before)).length;
    counts.removed += removed.length;
    counts.stillRemoved += removed.length - subtractLines(removed, subtractLines(before, now)).length;
  }
  return counts.added > 0 ? 2 * counts.stillAdded > counts.added : 2 * counts.stillRemoved > counts.removed;
}
