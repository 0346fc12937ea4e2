import { STORE } from '../project/project';
import { DAMAGE_FIX, GitError } from './failure';
import type { GitCommit } from './log';
import { GIT_LOG } from './log';
import { git, literalPath, splitFields, tryGit } from './run';

export function resolveCommit(root: string, revision: string): string | undefined {
  const resolve = (name: string): string | undefined =>
    tryGit(root, ['rev-parse', '-q', '--verify', '--end-of-options', name])?.trim();
  const sha = resolve(`${revision}^{commit}`);
  if (sha || /^[0-9a-f]+$/.test(revision)) return sha;
  // git also answers "no" for a branch whose commit is lost, and for a damaged HEAD.
  const named = resolve(revision);
  if (named && /^[0-9a-f]+$/.test(named) && tryGit(root, ['cat-file', '-e', named]) === undefined)
    throw new GitError(`${revision} names the commit ${named}, which git cannot read in ${root}`, DAMAGE_FIX);
  if (revision === 'HEAD') currentBranch(root);
  return undefined;
}

export function readCommit(root: string, sha: string): GitCommit {
  const shown = git(root, [...GIT_LOG, '-1', '--format=%an%x00%aI%x00%ct%x00%s%x00%b', sha, '--']);
  const [author = '', authored = '', time, subject = '', body = ''] = shown.split('\0');
  const names = git(root, ['diff-tree', '--root', '-r', '-c', '--no-commit-id', '--name-only', '-z', sha]);
  return {
    sha,
    author,
    authored,
    committedAt: Number(time) * 1000,
    subject,
    body: body.replace(/^# Conflicts:(?:\n#.*)*/m, '').trim(),
    files: splitFields(names),
  };
}

/** Gives each commit's change an id that ignores the store's files, the parent and the line numbers. */
export function readPatchIds(root: string, shas: string[]): Map<string, string> {
  const args = ['diff-tree', '--stdin', '--root', '-p', '--', `:(exclude)${STORE}`];
  const patches = shas.length > 0 && tryGit(root, args, `${shas.join('\n')}\n`);
  const lines = (patches && tryGit(root, ['patch-id', '--stable'], patches)) || '';
  return new Map(Array.from(lines.matchAll(/^(\w+) (\w+)$/gm), ([, id = '', sha = '']) => [sha, id]));
}

export function currentBranch(root: string): string | undefined {
  return tryGit(root, ['symbolic-ref', '-q', '--short', 'HEAD'])?.trim();
}

/** The commit, or what a rebase or an amend made of it, if that is part of HEAD. */
export function findOnHead(root: string, sha: string): string | undefined {
  if (!/^[0-9a-f]+$/.test(sha)) return undefined;
  if (tryGit(root, ['merge-base', '--is-ancestor', sha, 'HEAD']) !== undefined) return sha;
  const format = '--format=%H %at %s';
  const identity = tryGit(root, [...GIT_LOG, '-1', format, sha, '--'])
    ?.trim()
    .slice(sha.length);
  const recent = tryGit(root, [...GIT_LOG, '-100', format, 'HEAD', '--'])?.split('\n') ?? [];
  return recent.find((line) => line.trim().slice(sha.length) === identity)?.slice(0, sha.length);
}

/** When the same author last committed this file before `commit`; 0 if never. */
export function findPreviousChangeTime(root: string, commit: GitCommit, file: string): number {
  // `commit.author` is the name as committed, which .mailmap may spell another way.
  const byAuthor = ['--no-use-mailmap', '--fixed-strings', `--author=${commit.author} <`];
  const args = [...GIT_LOG, '-1', '--format=%at', ...byAuthor, `${commit.sha}^`, '--', literalPath(file)];
  return Number(tryGit(root, args) ?? 0) * 1000;
}

export function readChangedText(root: string, sha: string, file: string): { removed: string; added: string } {
  const args = [
    'diff-tree',
    '--root',
    '-p',
    '-U0',
    '--diff-merges=first-parent',
    sha,
    '--',
    literalPath(file),
  ];
  const patch = tryGit(root, args) ?? '';
  const lines = patch.slice(Math.max(0, patch.indexOf('\n@@'))).split('\n');
  const side = (sign: string): string => lines.filter((line) => line.startsWith(sign)).join('\n');
  return { removed: side('-'), added: side('+') };
}

/** For a commit made with `--fixup` or `--squash`: the commit that it is meant for. */
export function findFixupTarget(root: string, { sha, subject }: GitCommit): GitCommit | undefined {
  const wanted = /^(?:(?:fixup|squash|amend)! )+(.+)/.exec(subject)?.[1];
  const earlier =
    (wanted && tryGit(root, [...GIT_LOG, '-100', '--format=%H %s', `${sha}^`, '--'])?.split('\n')) || [];
  const target = earlier.find((line) => line.slice(sha.length + 1) === wanted);
  return target ? readCommit(root, target.slice(0, sha.length)) : undefined;
}

/** Lists the person's commits on HEAD, oldest first, each with the author time of their next commit. */
export function listOwnCommitsSince(root: string, since: number): { sha: string; nextAuthored: number }[] {
  const [, name, email] = /^(.*) <(.*)>/.exec(tryGit(root, ['var', 'GIT_AUTHOR_IDENT']) ?? '') ?? [];
  const order = ['--no-merges', '--reverse', '--topo-order'];
  const range = [`--max-age=${Math.floor(since / 1000)}`, 'HEAD', '--'];
  const commits = (tryGit(root, [...GIT_LOG, '--format=%H%x00%at%x00%an%x00%ae', ...order, ...range]) ?? '')
    .split('\n')
    .map((line) => line.split('\0'))
    .filter(([sha, , author, address]) => sha && (author === name || address === email))
    .map(([sha = '', at]) => ({ sha, authored: Number(at) * 1000 }));
  return commits.map(({ sha, authored }, i) => ({
    sha,
    nextAuthored: commits.slice(i + 1).find((later) => later.authored > authored)?.authored ?? Date.now(),
  }));
}
