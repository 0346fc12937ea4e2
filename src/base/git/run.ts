/* This folder runs git, parses its output, and decides which paths a repository may make heed touch. */

import fs from 'node:fs';
import path from 'node:path';
import { chargeGitTime } from '../util/deadline';
import { OutOfTimeError, systemCode } from '../util/errors';
import type { Problem } from '../util/problem';
import { GitError, isRepositoryDamage, isUnknownName, noteGitFailure } from './failure';

/** git sets these for its hooks; inherited, they would aim every command at the committing repository. */
const HOOK_VARIABLES = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR', 'GIT_PREFIX'];

/** Runs git in `cwd` and returns what it printed. */
export function git(cwd: string, args: string[], input?: string): string {
  return spawnGit(cwd, args, input).toString();
}

/** Like `git`, but on the index being committed: `git commit -a` gives its hooks a temporary one. */
export function gitOnStaged(cwd: string, args: string[]): string {
  const unset = HOOK_VARIABLES.filter((name) => name !== 'GIT_INDEX_FILE');
  return spawnGit(cwd, args, undefined, unset).toString();
}

function spawnGit(
  cwd: string,
  args: string[],
  input?: string,
  unset = HOOK_VARIABLES,
  extraEnv = {},
): Buffer {
  // A background `git status` that takes the index lock makes the person's own commit fail. Without
  // GIT_FLUSH=0, git would flush the pipe after each commit.
  const env: NodeJS.ProcessEnv = { ...process.env, GIT_OPTIONAL_LOCKS: '0', GIT_FLUSH: '0', ...extraEnv };
  for (const name of unset) delete env[name];
  // The module is loaded here and not imported, since most hook runs never start a process.
  const result = chargeGitTime((timeout) =>
    process.getBuiltinModule('node:child_process').spawnSync('git', ['-C', path.resolve(cwd), ...args], {
      // Windows looks for a program in the starting folder first, so git must not start in the repository.
      cwd: path.parse(process.execPath).root,
      env,
      input,
      maxBuffer: 1 << 28,
      timeout,
      windowsHide: true,
    }),
  );
  if (systemCode(result.error) === 'ETIMEDOUT') throw new OutOfTimeError();
  if (systemCode(result.error) === 'ENOENT')
    throw new GitError('git is not on the PATH', 'Install git 2.31 or later.');
  if (result.status === 0) return result.stdout;
  // If git exits before it has read its input, what it printed says more than the broken pipe does.
  const said = (result.stderr?.toString() || (result.error ? '' : result.stdout.toString())).trim();
  const cause = said || result.error?.message || `it ended with ${result.signal ?? `code ${result.status}`}`;
  const command = args.find((arg, i) => !arg.startsWith('-') && args[i - 1] !== '-c');
  throw new GitError(`git ${command ?? args[0]} failed in ${cwd}: ${cause}`, undefined, result.status, said);
}

/** Like `git`, but returns undefined when git answers "no". It throws if git could not answer at all. */
export function tryGit(cwd: string, args: string[], input?: string): string | undefined {
  return tryGitBytes(cwd, args, input)?.toString();
}

export function tryGitBytes(cwd: string, args: string[], input?: string): Buffer | undefined {
  // An argument cannot hold a NUL, so nothing in git can have such a name.
  if (args.some((arg) => arg.includes('\0'))) return undefined;
  try {
    return spawnGit(cwd, args, input, HOOK_VARIABLES, { LANGUAGE: 'en' });
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    if (isNegativeAnswer(error, cwd, args, input)) return undefined;
    if (!toleratedFailures) throw error;
    noteGitFailure(toleratedFailures, error);
    return undefined;
  }
}

let toleratedFailures: Problem[] | undefined;

/**
 * Runs `work` to its end even if git fails: each failed query answers "no", and the failure is added to
 * `problems`. Use it only for work that stores none of git's answers.
 */
export function ignoringGitFailure<T>(problems: Problem[], work: () => T): T {
  const outer = toleratedFailures;
  toleratedFailures = problems;
  try {
    return work();
  } finally {
    toleratedFailures = outer;
  }
}

function isNegativeAnswer({ status, said }: GitError, cwd: string, args: string[], input = ''): boolean {
  if (status === null) return false;
  // These are git's codes for "no", and for unsetting a setting that is not set.
  if (status === 1 || (status === 5 && args[0] === 'config')) return !isRepositoryDamage(said);
  // A store may lie outside git. If there is a .git, the same words mean that it is damaged.
  if (said.startsWith('fatal: not a git repository')) return !fs.existsSync(path.join(cwd, '.git'));
  // With `-q`, git exits without a message when asked for an entry past the end of a reflog.
  if (args[0] === 'rev-parse' && !said) return true;
  if (isUnknownName(said, `${args.join('\n')}\n${input}`)) {
    // An unborn branch and a damaged one give the same message. This call throws for the damaged one.
    if (args.includes('HEAD') && args[0] !== 'symbolic-ref') tryGit(cwd, ['symbolic-ref', '-q', 'HEAD']);
    return true;
  }
  // A hook tells git not to fetch, so in a partial clone it has to do without some objects.
  const promisors = ['config', '--get-regexp', String.raw`^(remote\..*\.promisor|extensions\.partialclone)$`];
  return Boolean(process.env.GIT_NO_LAZY_FETCH && args[0] !== 'config' && tryGit(cwd, promisors));
}

/** The fields of output written with `-z`. */
export function splitFields(output: string | undefined): string[] {
  return output ? output.split('\0').filter(Boolean) : [];
}

/** A pathspec that means exactly this file, whatever characters its name has. */
export function literalPath(file: string): string {
  return `:(literal)${file}`;
}
