import path from 'node:path';
import type { GitProject } from '../project/project';
import { readStamp, readText } from '../util/files';
import { tryGit } from './run';

export interface HeadMove {
  sha: string;
  at: number;
  /** What git calls it: `commit`, `commit (amend)`, `checkout`, `pull`. */
  action: string;
  /** Where HEAD was before. */
  from?: string;
}

/** How far back a commit that no hook saw can still be noticed. */
export const REFLOG_WINDOW = 200;

/** Changes whenever HEAD may have moved. It is only a hint: gc rewrites the log, and reftable has none. */
export function reflogStamp(project: GitProject): number {
  const { dir, commonDir } = project.git;
  const logged =
    readStamp(path.join(dir, 'logs', 'HEAD')) || readStamp(path.join(dir, 'reftable', 'tables.list'));
  if (logged) return logged;
  // With the reflog off, a commit still rewrites the file of its branch, or HEAD itself.
  const head = path.join(dir, 'HEAD');
  const branch = /^ref: (.+)/.exec(readText(head) ?? '')?.[1];
  return branch ? readStamp(path.join(commonDir, branch)) : readStamp(head);
}

/** The latest moves of this work tree's HEAD, oldest first. */
export function readHeadMoves(root: string): HeadMove[] {
  const flags = [`-${REFLOG_WINDOW}`, '--no-show-signature', '--date=unix', '--format=%H %gd %gs'];
  const output = tryGit(root, ['log', '-g', ...flags, 'HEAD', '--']) ?? '';
  const lines = [...output.matchAll(/^(\w+) \S*@\{(\d+)\} ([^:\n]*)/gm)];
  return lines
    .map(([, sha = '', at, action = ''], i) => ({
      sha,
      at: Number(at) * 1000,
      action,
      from: lines[i + 1]?.[1],
    }))
    .reverse();
}

/** Whether the move created a commit here, as opposed to fetching, replaying or visiting one. */
export function isLocalCommit(move: HeadMove): boolean {
  return /^(commit( \(.+\))?|cherry-pick|revert|am)$/.test(move.action);
}

/** Whether the log shows which commits were made here. Jujutsu logs a new commit as it does a checkout. */
export function isReflogReliable(moves: HeadMove[]): boolean {
  return moves.length > 0 && !moves.some(({ action }) => action === 'export from jj');
}
