/** A fault the person can mend. Its message names the thing, the cause and the fix. */
export class HeedError extends Error {}

/** A command or tool was called the wrong way. */
export class UsageError extends HeedError {}

/** Something wrong with a file that heed reads. */
export interface Problem {
  file: string;
  cause: string;
  fix: string;
  /** Set if heed is off or partly off because of it: what it cannot use. */
  outage?: 'git' | 'settings' | 'store';
  /** The file was read whole, in a legacy encoding that heed had to guess. */
  isGuess?: boolean;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const OUTSIDE = "If this is an agent's sandbox, run the command in your own terminal.";

const FILE_ERRORS: Record<string, [cause: string, fix: string]> = {
  ENOSPC: ['the disk is full', 'Make room, and try again.'],
  EDQUOT: ['your disk quota is used up', 'Make room, and try again.'],
  EROFS: ['the file system is read-only', OUTSIDE],
  EACCES: ['permission is denied', 'Correct its owner or its permissions.'],
  EPERM: ['it is not permitted', `Check its permissions. ${OUTSIDE}`],
  EIO: ['the disk gave an error', 'Check the disk, or its connection.'],
};

/** Why a file could not be used, in a few words and with the system's code. */
export function nameCause(error: unknown): string {
  const code = codeOf(error) ?? '';
  return FILE_ERRORS[code] ? `${FILE_ERRORS[code][0]} (${code})` : messageOf(error);
}

/** The message for the person. One from the file system is put into words, with the file and the fix. */
export function explainError(error: unknown): string {
  const fix = FILE_ERRORS[codeOf(error) ?? '']?.[1];
  if (!fix) return messageOf(error);
  const { path = 'A file', syscall = '' } = error as NodeJS.ErrnoException;
  return `${path} cannot be ${/write|mkdir|rename/.test(syscall) ? 'written' : 'used'}: ${nameCause(error)}. ${fix}`;
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
