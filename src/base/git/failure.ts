import { HeedError } from '../util/errors';
import type { Problem } from '../util/problem';
import { oneLine } from '../util/text';

/*
 * git exits with 128 both for an unknown name and for a broken repository, so only its message tells them
 * apart. Queries therefore run in English. A message that is not listed here counts as a failure.
 */

const UNKNOWN_NAME = new RegExp(
  `^(?:fatal|error|usage): .*(?:${[
    'bad revision',
    'unknown revision',
    'invalid revision range',
    'not a valid (?:commit|object) name',
    'does not have any commits yet',
    // Revisions that a person may type, such as `@{u}` or `HEAD@{99}`.
    'no upstream configured',
    'no such branch',
    'does not point to a branch',
    'log for .* (?:only has|is empty)',
    // Paths that are not this repository's.
    'outside repository',
    'beyond a symbolic link',
    'is in submodule',
    'there is no path',
    // `git var`, for a person who has not told git who they are.
    'auto-detect',
    'empty ident name',
    // `git merge-base`, with nothing to compare.
    'git merge-base',
  ].join('|')})`,
  'im',
);

const DAMAGE =
  /^(?:fatal|error): .*(?:bad (?:tree )?object|(?:could not|unable to) (?:read|parse|unpack) (?:tree|commit|[0-9a-f]{40})|is corrupt|object file .* is empty|inflate|no such ref: HEAD)/im;

export const DAMAGE_FIX = 'The repository seems damaged: `git fsck` says what it lacks.';

/** git did not do what it was asked. `status` is null if it never ran, or was killed. */
export class GitError extends HeedError {
  constructor(
    readonly what: string,
    readonly fix?: string,
    readonly status: number | null = null,
    readonly said = '',
  ) {
    super('git-failed', fix ? `${what}. ${fix}` : isRepositoryDamage(said) ? `${what}\n${DAMAGE_FIX}` : what);
  }
}

export function isRepositoryDamage(said: string): boolean {
  return DAMAGE.test(said);
}

/** Whether git only said that it does not know something that `question` names. */
export function isUnknownName(said: string, question: string): boolean {
  // A hash that heed asked about may be another clone's. One that git reached itself means damage.
  const hash = /^fatal: bad object ([0-9a-f]+)\S*$/.exec(said)?.[1];
  return hash ? question.includes(hash) : UNKNOWN_NAME.test(said) && !isRepositoryDamage(said);
}

/** Turns a git failure into one of `problems`, since the index is still of use while git is broken. */
export function unlessGitFails<T>(problems: Problem[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    noteGitFailure(problems, error);
    return undefined;
  }
}

/** Records only the first failure, since later ones nearly always have the same cause. */
export function noteGitFailure(problems: Problem[], { what, fix, said }: GitError): void {
  if (problems.some(({ outage }) => outage === 'git')) return;
  const advice = fix ?? (isRepositoryDamage(said) ? DAMAGE_FIX : 'Mend that, and heed carries on.');
  problems.push({ code: 'git-failed', file: '.git', cause: oneLine(what), fix: advice, outage: 'git' });
}
