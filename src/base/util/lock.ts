import fs from 'node:fs';
import path from 'node:path';
import { HeedError, systemCode } from './errors';
import { attempt, readText, sleep, tryStat } from './files';

/** Longer than any real work. It frees the lock of a hung process, or of a pid that was reused unnoticed. */
const EXPIRY_MS = 10 * 60_000;
/** The most that can pass between creating a lock file and writing to it. */
const GRACE_MS = 2_000;

export class BusyError extends HeedError {
  constructor(message: string) {
    super('busy', message);
  }
}

/** Runs `work` while no other process holds `file`. The lock of a dead process is taken over. */
export function withLock<T>(file: string, waitMs: number, work: () => T): T {
  const deadline = Date.now() + waitMs;
  let lock = acquireLock(file);
  while (!lock) {
    if (Date.now() >= deadline)
      throw new BusyError(
        `Another heed process holds ${file}. Try again shortly. If process ${readText(file)} is not heed, delete that file.`,
      );
    sleep(15 + Math.random() * 20);
    lock = acquireLock(file);
  }
  try {
    return work();
  } finally {
    lock.release();
  }
}

/** Takes the lock if it is free. Work that could outlast the lock's expiry has to renew it. */
export function acquireLock(file: string): { renew: () => void; release: () => void } | undefined {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  if (!tryLock(file) && !(breakIfAbandoned(file) && tryLock(file))) return undefined;
  return {
    renew: () => fs.utimesSync(file, new Date(), new Date()),
    // If the lock has expired and been taken over, the file is now another process's.
    release: () => void (readText(file) === String(process.pid) && fs.rmSync(file, { force: true })),
  };
}

export function isLocked(file: string): boolean {
  return fs.existsSync(file) && !isAbandoned(file);
}

function tryLock(file: string): boolean {
  try {
    fs.writeFileSync(file, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    // Windows gives EPERM for a lock that is released while another waiter is reading it.
    if (systemCode(error) === 'EEXIST' || (process.platform === 'win32' && systemCode(error) === 'EPERM'))
      return false;
    // On a full disk the file is created, but the pid cannot be written to it.
    if (readText(file) === '' && systemCode(error) === 'ENOSPC') attempt(() => fs.unlinkSync(file));
    throw Object.assign(error as Error, { path: file });
  }
}

function isAbandoned(file: string): boolean {
  const pid = Number(readText(file));
  const age = fileAge(file);
  return pid > 0 ? age > EXPIRY_MS || !isProcessAlive(pid) || isPidReused(pid, age) : age > GRACE_MS;
}

/** Whether the id now belongs to another process than the one that took a lock of this age. */
function isPidReused(pid: number, age: number): boolean {
  // Most waits are short, and on some systems this check has to start a process.
  if (age < GRACE_MS) return false;
  const holder = describeProcess(pid);
  if (!holder) return false;
  const couldBeHeed = ['node', 'heed', path.basename(process.execPath)].some((name) =>
    holder.command.includes(name),
  );
  return !couldBeHeed || holder.started > Date.now() - age + GRACE_MS;
}

/** Returns undefined if the system does not tell. */
function describeProcess(pid: number): { command: string; started: number } | undefined {
  if (process.platform === 'win32') return undefined;
  if (process.platform === 'linux') {
    const command = readText(`/proc/${pid}/cmdline`);
    // Field 22 is the start, in hundredths of a second since boot. Field 2, the name, may hold spaces.
    const ticks = readText(`/proc/${pid}/stat`)?.split(') ').at(-1)?.split(' ')[19];
    const boot = /^btime (\d+)/m.exec(readText('/proc/stat') ?? '')?.[1];
    return command === undefined ? undefined : { command, started: Number(boot) * 1000 + Number(ticks) * 10 };
  }
  const { stdout } = process
    .getBuiltinModule('node:child_process')
    .spawnSync('/bin/ps', ['-o', 'lstart=,command=', '-p', String(pid)], {
      encoding: 'utf8',
      env: { TZ: 'UTC' },
    });
  const [, started, command] = /^(.+? \d{4}) +(.*)/.exec(stdout ?? '') ?? [];
  return command ? { command, started: Date.parse(`${started} UTC`) } : undefined;
}

function breakIfAbandoned(file: string): boolean {
  if (!isAbandoned(file)) return false;
  // Without a guard, a second waiter could remove the lock that the first has just taken.
  const guard = `${file}.break`;
  if (fileAge(guard) > GRACE_MS) fs.rmSync(guard, { force: true });
  if (!tryLock(guard)) return false;
  const broken = isAbandoned(file) && attempt(() => fs.unlinkSync(file));
  fs.rmSync(guard, { force: true });
  return broken;
}

function fileAge(file: string): number {
  return Date.now() - (tryStat(file)?.mtimeMs ?? Date.now());
}

export function isProcessAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === 'EPERM';
  }
  // In a container with no init process, a killed orphan stays a zombie and still takes signals.
  return !/\) Z /.test(readText(`/proc/${pid}/stat`) ?? '');
}
