import path from 'node:path';
import type { GitProject } from '../project/project';
import { readText } from '../util/files';
import { literalPath, tryGit } from './run';

export interface GitCommit {
  sha: string;
  author: string;
  /** The author date in ISO form. It survives amend and rebase. */
  authored: string;
  committedAt: number;
  subject: string;
  body: string;
  /** Against the first parent; for a merge, only the files whose conflicts it settled. */
  files: string[];
}

/** A commit from `git log`. Its `files` are only those that the query asked about. */
export interface LogCommit extends GitCommit {
  email: string;
  isMerge: boolean;
}

/** The arguments for a `git log` whose output does not depend on the person's settings. */
export const GIT_LOG = ['log', '--no-show-signature', '--no-color', '--encoding=UTF-8'];

const FORMAT = '--format=%x01%H%x00%P%x00%an%x00%ae%x00%aI%x00%ct%x00%s%x00%b';
const FIELDS = 8;
const FLAGS = [FORMAT, '-z', '--root', '--name-only', '--no-renames'];

export const MAX_LOG_COMMITS = 1_000;

/** The commits that `args` select, newest first. Empty if git does not know what they name. */
export function readGitLog(root: string, args: string[], input?: string): LogCommit[] {
  const parts = (tryGit(root, [...GIT_LOG, ...FLAGS, ...args], input) ?? '').split('\0');
  const commits: LogCommit[] = [];
  for (let at = 0; at < parts.length; at++) {
    const part = (parts[at] ?? '').replace(/^\n/, '');
    if (/^\p{Cc}[0-9a-f]{40,64}$/u.test(part)) {
      const [parents = '', author = '', email = '', authored = '', time, subject = '', body = ''] =
        parts.slice(at + 1, at + FIELDS);
      const isMerge = parents.includes(' ');
      const committedAt = Number(time) * 1000;
      commits.push({
        sha: part.slice(1),
        author,
        email,
        authored,
        committedAt,
        subject,
        body: body.trimEnd(),
        isMerge,
        files: [],
      });
      at += FIELDS - 1;
    } else if (part) commits.at(-1)?.files.push(part);
  }
  return commits;
}

/** The commits of a file, through its renames and back to where it was copied from. */
export function readFileLog(root: string, file: string): LogCommit[] {
  return readGitLog(root, [`-${MAX_LOG_COMMITS}`, '-M', '--follow', 'HEAD', '--', literalPath(file)]);
}

/** These commits, in this order, each with all the files that it changed against its first parent. */
export function readLogCommits(root: string, shas: string[]): LogCommit[] {
  if (shas.length === 0) return [];
  return readGitLog(
    root,
    ['--no-walk=unsorted', '--diff-merges=first-parent', '--stdin'],
    `${shas.join('\n')}\n`,
  );
}

/** The commits of a shallow clone whose parents it lacks. Each seems to have added every file. */
export function readShallowEdge(project: GitProject): Set<string> {
  return new Set(readText(path.join(project.git.commonDir, 'shallow'))?.match(/\w+/g));
}
