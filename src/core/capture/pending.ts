import { type Move, madeHere, recentMoves, tellsCommits } from '../../base/git/reflog';
import type { GitProject } from '../../base/project/project';
import type { Ledger, Pending } from './ledger';
import { forgetSighting, sightings, watchedSince } from './notice';
import { findUnloggedCommits } from './unlogged';

/** Returns them oldest first. */
export function pendingCommits(project: GitProject, ledger: Ledger): Pending[] {
  const seen = new Map(sightings(project).map(({ sha, session }) => [sha, session]));
  const since = Math.floor(watchedSince(project) / 1000) * 1000;
  const moves = recentMoves(project.root);
  const isFirstVisit = (move: Move): boolean => moves.find(({ sha }) => sha === move.sha) === move;
  const isReplay = (move: Move): boolean =>
    /\((?:pick|reword|edit|squash|fixup|continue)\)/.test(move.action);
  // GIT_REFLOG_ACTION can rename a commit's move, and the reflog can be off, so a sighting counts too.
  const isNew = (move: Move): boolean =>
    seen.has(move.sha) ? isFirstVisit(move) && !isReplay(move) : madeHere(move) && move.at >= since;

  const logged = moves.flatMap((move, i): Pending[] => {
    const amends = move.action === 'commit (amend)' ? move.from : undefined;
    const follows = moves[i - 1]?.action === 'reset' ? moves[i - 1]?.from : undefined;
    return isNew(move) ? [{ sha: move.sha, amends, follows }] : [];
  });
  const unlogged = tellsCommits(moves) ? [] : findUnloggedCommits(project.root, ledger, since);
  const sighted = [...seen.keys()].filter((sha) => !moves.some((move) => move.sha === sha));
  // The history gives the order. Where the reflog has the commit too, its details are the better ones.
  const found = new Map([...unlogged, ...logged].map((commit) => [commit.sha, commit]));
  for (const sha of sighted) if (!found.has(sha)) found.set(sha, { sha });
  const pending = [...found.values()].filter(({ sha }) => !(sha in ledger.commits));
  for (const sha of seen.keys())
    if (!pending.some((commit) => commit.sha === sha)) forgetSighting(project, sha);
  return pending.map((commit) => ({ ...commit, committer: seen.get(commit.sha) }));
}
