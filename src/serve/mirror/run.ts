import { spawn } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import { attempt } from '../../base/util/files';
import { formatCount } from '../../base/util/text';

export interface RunOptions {
  env: NodeJS.ProcessEnv;
  seconds: number;
  signal: AbortSignal;
  input?: string;
  /** It yields the processor to the requests that someone is waiting for. */
  isBackground?: boolean;
}

const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

/** A program was ended because it passed a limit. */
export class LimitError extends Error {}

/** A program failed by itself. The message is its standard error. */
export class ExitError extends Error {
  constructor(
    message: string,
    readonly stdout: string,
  ) {
    super(message);
  }
}

/**
 * Runs a program without blocking, and returns what it printed. It leads a process group, so ending it also
 * ends the programs that it started, and none of them can ask at the terminal for a password.
 */
export function run(command: string, args: string[], options: RunOptions): Promise<string> {
  const { env, seconds, signal, input, isBackground } = options;
  const isPosix = process.platform !== 'win32';
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const cwd = path.parse(process.execPath).root;
    const child = spawn(command, args, { env, cwd, detached: isPosix, windowsHide: true });
    const { pid } = child;
    if (pid && isBackground) attempt(() => os.setPriority(pid, Math.min(19, os.getPriority() + 5)));
    let ended: Error | undefined;
    const end = (why: Error): void => {
      ended ??= why;
      if (pid) attempt(() => process.kill(isPosix ? -pid : pid, 'SIGKILL'));
    };
    const tooSlow = (): void => end(new LimitError(`it took more than ${formatCount(seconds, 'second')}`));
    const timer = setTimeout(tooSlow, seconds * 1000);
    const abort = (): void => end(signal.reason);
    signal.addEventListener('abort', abort);

    const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    let size = 0;
    for (const name of ['stdout', 'stderr'] as const)
      child[name].on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size > MAX_OUTPUT_BYTES) end(new LimitError('it printed more than 64 MB'));
        else output[name].push(chunk);
      });
    // A program that exits without reading its input says why in its own error.
    child.stdin.on('error', () => {}).end(input);
    child.on('error', end).on('close', (status, killer) => {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      const stdout = Buffer.concat(output.stdout).toString();
      if (!ended && status === 0) return resolve(stdout);
      const said = Buffer.concat(output.stderr).toString().trim();
      reject(ended ?? new ExitError(said || `it ended with ${killer ?? `code ${status}`}`, stdout));
    });
  });
}

/**
 * The environment for work on a mirror. It holds nothing of the server's own: no credentials, no settings of
 * heed or git, and no time zone. `home` is an empty folder.
 */
export function isolatedEnvironment(home: string): NodeJS.ProcessEnv {
  const { PATH, SystemRoot } = process.env;
  return {
    PATH,
    SystemRoot,
    HOME: home,
    USERPROFILE: home,
    TZ: 'UTC',
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_ATTR_NOSYSTEM: '1',
    // If a mirror's `.git` is deleted, git must take neither its files nor a folder above for the repository.
    GIT_CEILING_DIRECTORIES: path.dirname(path.dirname(home)),
    GIT_CONFIG_PARAMETERS: "'safe.bareRepository=explicit' 'core.logAllRefUpdates=false'",
    // To tell what Claude Code loads itself, heed would follow the imports of a CLAUDE.md out of the mirror.
    HEED_HOST: 'cursor',
  };
}
