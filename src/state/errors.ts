/** A fault the person can mend. Its message names the thing, the cause and the fix. */
export class HeedError extends Error {}

/** A command or tool was called the wrong way. */
export class UsageError extends HeedError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
