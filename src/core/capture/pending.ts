import { type HeadMove, isLocalCommit, isReflogReliable, readHeadMoves } from '../../base/git/reflog';
import type { GitProject } from '../../base/project/project';
import { forgetSighting, readSightings, watchedSince } from './hook-state';
import type { Ledger, PendingCommit } from './ledger';
import { findUnloggedCommits } from './unlogged';

/** Returns them oldest first. */
export function findPendingCommits(project: GitProject, ledger: Ledger): PendingCommit[] {
  const seen = new Map(readSightings(project).map(({ sha, session }) => [sha, session]));
  const since = Math.floor(watchedSince(project) / 1000) * 1000;
  const moves = readHeadMoves(project.root);
  const isFirstVisit = (move: HeadMove): boolean => moves.find(({ sha }) => sha === move.sha) === move;
  const isReplay = (move: HeadMove): boolean =>
    /\((?:pick|reword|edit|squash|fixup|continue)\)/.test(move.action);
  // GIT_REFLOG_ACTION can rename a commit's move, and the reflog can be off, so a sighting counts too.
  const isNew = (move: HeadMove): boolean =>
    seen.has(move.sha) ? isFirstVisit(move) && !isReplay(move) : isLocalCommit(move) && move.at >= since;

  const logged = moves.flatMap((move, i): PendingCommit[] => {
    const amends = move.action === 'commit (amend)' ? move.from : undefined;
    const follows = moves[i - 1]?.action === 'reset' ? moves[i - 1]?.from : undefined;
    return isNew(move) ? [{ sha: move.sha, amends, follows }] : [];
  });
  const unlogged = isReflogReliable(moves) ? [] : findUnloggedCommits(project.root, ledger, since);
  const sighted = [...seen.keys()].filter((sha) => !moves.some((move) => move.sha === sha));
  // The history gives the order. Where the reflog has the commit too, its details are the better ones.
  const found = new Map([...unlogged, ...logged].map((commit) => [commit.sha, commit]));
  for (const sha of sighted) if (!found.has(sha)) found.set(sha, { sha });
  const pending = [...found.values()].filter(({ sha }) => !(sha in ledger.commits));
  for (const sha of seen.keys())
    if (!pending.some((commit) => commit.sha === sha)) forgetSighting(project, sha);
  return pending.map((commit) => ({ ...commit, committer: seen.get(commit.sha) }));
}
