import { STORE } from '../project/project';
import { toPathspecs } from './diff';
import { DAMAGE_FIX, GitError } from './failure';
import type { GitCommit } from './log';
import { GIT_LOG } from './log';
import { git, splitFields, tryGit } from './run';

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
  return findAllOnHead(root, [sha]).get(sha);
}

/** As `findOnHead`, with at most three git processes for any number of commits. */
export function findAllOnHead(root: string, shas: string[]): Map<string, string> {
  const wanted = shas.filter((sha) => /^[0-9a-f]+$/.test(sha));
  const list = (args: string[], input?: string[]): [sha: string, identity: string][] =>
    Array.from(
      tryGit(
        root,
        [...GIT_LOG, '--format=%H %at %s', ...args, '--'],
        input && `${input.join('\n')}\n`,
      )?.matchAll(/^(\w+) (.*)/gm) ?? [],
      ([, sha = '', identity = '']) => [sha, identity],
    );
  const recent = wanted.length > 0 ? list(['-100', 'HEAD']) : [];
  const found = new Map(
    wanted.flatMap((sha) => (recent.some(([one]) => one.startsWith(sha)) ? [[sha, sha]] : [])),
  );
  const others = wanted.filter((sha) => !found.has(sha));
  if (recent.length === 0 || others.length === 0) return found;
  const existing = list(['--no-walk=unsorted', '--ignore-missing', '--stdin'], others);
  const offHead = new Set(
    existing.length > 0
      ? list(['--stdin'], [...existing.map(([sha]) => sha), '^HEAD']).map(([sha]) => sha)
      : [],
  );
  for (const sha of others) {
    const [full, identity] = existing.find(([one]) => one.startsWith(sha)) ?? [];
    const onHead = full && (offHead.has(full) ? recent.find(([, other]) => other === identity)?.[0] : sha);
    if (onHead) found.set(sha, onHead);
  }
  return found;
}

/** When the same author last committed each file before `commit`. Commits from before `since` are not looked at. */
export function findPreviousChangeTimes(
  root: string,
  commit: GitCommit,
  files: string[],
  since: number,
): Map<string, number> {
  // `commit.author` is the name as committed, which .mailmap may spell another way.
  const byAuthor = ['--no-use-mailmap', '--fixed-strings', `--author=${commit.author} <`];
  const format = [
    '--format=/%at',
    '--name-only',
    '--no-renames',
    '-z',
    `--max-age=${Math.max(0, Math.floor(since / 1000))}`,
  ];
  const times = new Map<string, number>();
  let time = 0;
  // No path in git starts with a slash.
  for (const field of splitFields(
    tryGit(root, [...GIT_LOG, ...format, ...byAuthor, `${commit.sha}^`, '--', ...toPathspecs(files)]),
  )) {
    const name = field.replace(/^\n/, '');
    if (name.startsWith('/')) time = Number(name.slice(1)) * 1000;
    else if (!times.has(name)) times.set(name, time);
  }
  return times;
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
