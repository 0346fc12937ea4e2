import { GIT_LOG } from '../../base/git/log';
import { REFLOG_WINDOW } from '../../base/git/reflog';
import { tryGit } from '../../base/git/run';
import type { Ledger, PendingCommit } from './ledger';

/** How many of the latest summarised commits a new one may be a rewrite of. */
const MAX_REWRITTEN = 20;

/**
 * Finds the commits on HEAD made here since a time, oldest first, where the reflog cannot tell: there is
 * none, or Jujutsu gives every move the same name. A commit counts if it is the person's, or on no remote.
 */
export function findUnloggedCommits(root: string, ledger: Ledger, since: number): PendingCommit[] {
  const list = (args: string[]): string[][] =>
    (tryGit(root, [...GIT_LOG, '--format=%H %at %ae', ...args, '--'])?.match(/.+/g) ?? []).map((line) =>
      line.split(' '),
    );
  const recent = [`-${REFLOG_WINDOW}`, '--no-merges', '--topo-order', `--max-age=${since / 1000}`, 'HEAD'];
  const onHead = list(recent).reverse();
  const fresh = onHead.filter(([sha = '']) => !(sha in ledger.commits));
  if (fresh.length === 0) return [];

  const address = /<(.*)>/.exec(tryGit(root, ['var', 'GIT_AUTHOR_IDENT']) ?? '')?.[1];
  const unpushed = new Set(list([...recent, '--not', '--remotes']).map(([sha]) => sha));
  const left = Object.keys(ledger.commits)
    .filter((sha) => ledger.commits[sha] && !onHead.some(([one]) => one === sha))
    .slice(-MAX_REWRITTEN);
  const earlier = left.length > 0 ? list(['--no-walk=unsorted', '--ignore-missing', ...left]) : [];
  return fresh
    .filter(([sha, , author]) => author === address || unpushed.has(sha))
    .map(([sha = '', authored]) => ({ sha, follows: earlier.findLast(([, at]) => at === authored)?.[0] }));
}
