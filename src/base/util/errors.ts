/** What kind of fault an error is. Programs branch on this, and people read the message. */
export type ErrorCode =
  | 'usage'
  | 'no-repository'
  | 'not-set-up'
  | 'switched-off'
  | 'bad-settings'
  | 'not-found'
  | 'ambiguous'
  | 'invalid-input'
  | 'too-large'
  | 'already-known'
  | 'refused'
  | 'busy'
  | 'file-failed'
  | 'git-failed'
  | 'service-failed';

/** A fault the person can mend. Its message names the thing, the cause and the fix. */
export class HeedError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  override readonly name = 'HeedError';
}

export class UsageError extends HeedError {
  constructor(message: string) {
    super('usage', message);
  }
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const SANDBOX_FIX = "If this is an agent's sandbox, run the command in your own terminal.";

const FILE_ERRORS: Record<string, [cause: string, fix: string]> = {
  ENOSPC: ['the disk is full', 'Make room, and try again.'],
  EDQUOT: ['your disk quota is used up', 'Make room, and try again.'],
  EROFS: ['the file system is read-only', SANDBOX_FIX],
  EACCES: ['permission is denied', 'Correct its owner or its permissions.'],
  EPERM: ['it is not permitted', `Check its permissions. ${SANDBOX_FIX}`],
  EEXIST: ['another file is in the way', 'Move that file, and try again.'],
  ENOTDIR: ['a file is in the place of a folder', 'Move that file, and try again.'],
  EIO: ['the disk gave an error', 'Check the disk, or its connection.'],
};

/** Why a file could not be used, in a few words and with the system's code. */
export function describeCause(error: unknown): string {
  const code = systemCode(error) ?? '';
  return FILE_ERRORS[code] ? `${FILE_ERRORS[code][0]} (${code})` : errorMessage(error);
}

/** Returns the message to show the person. A file system error is reworded to name the file and the fix. */
export function explainError(error: unknown): string {
  const fix = FILE_ERRORS[systemCode(error) ?? '']?.[1];
  if (!fix) return errorMessage(error);
  const { path = 'A file', syscall = '' } = error as NodeJS.ErrnoException;
  return `${path} cannot be ${/write|mkdir|rename/.test(syscall) ? 'written' : 'used'}: ${describeCause(error)}. ${fix}`;
}

/** The code that Node or the system gave an error, such as `ENOENT`. heed's own errors have none. */
export function systemCode(error: unknown): string | undefined {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return /^[A-Z]/.test(code ?? '') ? code : undefined;
}

/** Each bundle has its own copy of the class, so an error from another one fails `instanceof`. */
export function isHeedError(error: unknown): error is HeedError {
  return error instanceof Error && error.name === 'HeedError';
}

/** A hook has used up its time. What is left goes to a background process. */
export class OutOfTimeError extends Error {
  constructor() {
    super('it ran out of time');
  }
}
