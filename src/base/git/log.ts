import path from 'node:path';
import type { GitProject } from '../project/project';
import { readText } from '../util/files';
import { literal, tryGit } from './run';

export interface Commit {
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
export interface Logged extends Commit {
  email: string;
  isMerge: boolean;
}

/** The arguments for a `git log` whose output does not depend on the person's settings. */
export const LOG = ['log', '--no-show-signature', '--no-color', '--encoding=UTF-8'];

const FORMAT = '--format=%x01%H%x00%P%x00%an%x00%ae%x00%aI%x00%ct%x00%s%x00%b';
const FIELDS = 8;
const FLAGS = [FORMAT, '-z', '--root', '--name-only', '--no-renames'];

export const MAX_LOG = 1_000;

/** The commits that `args` select, newest first. Empty if git does not know what they name. */
export function logOf(root: string, args: string[], input?: string): Logged[] {
  const parts = (tryGit(root, [...LOG, ...FLAGS, ...args], input) ?? '').split('\0');
  const commits: Logged[] = [];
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
export function logOfFile(root: string, file: string): Logged[] {
  return logOf(root, [`-${MAX_LOG}`, '-M', '--follow', 'HEAD', '--', literal(file)]);
}

/** These commits, in this order, each with all the files that it changed against its first parent. */
export function loggedCommits(root: string, shas: string[]): Logged[] {
  if (shas.length === 0) return [];
  return logOf(root, ['--no-walk=unsorted', '--diff-merges=first-parent', '--stdin'], `${shas.join('\n')}\n`);
}

/** The commits of a shallow clone whose parents it lacks. Each seems to have added every file. */
export function shallowEdge(project: GitProject): Set<string> {
  return new Set(readText(path.join(project.git.commonDir, 'shallow'))?.match(/\w+/g));
}
