import fs from 'node:fs';
import path from 'node:path';
import { codeOf, HeedError } from './errors';
import { attempt, readText, sleep, statOf } from './files';

/** Longer than any real piece of work. It covers a dead holder whose process id was given out again. */
const EXPIRY_MS = 10 * 60_000;
/** The most that can pass between creating a lock file and writing to it. */
const GRACE_MS = 2_000;

export class BusyError extends HeedError {}

/** Runs `work` while no other process holds `file`. The lock of a dead process is taken over. */
export function withLock<T>(file: string, waitMs: number, work: () => T): T {
  const deadline = Date.now() + waitMs;
  for (;;) {
    const lock = acquire(file);
    if (lock) {
      try {
        return work();
      } finally {
        lock.release();
      }
    }
    if (Date.now() >= deadline) throw new BusyError(`Another heed process holds ${file}. Try again shortly.`);
    sleep(15 + Math.random() * 20);
  }
}

/** Takes the lock if it is free. Work that could outlast the lock's expiry has to renew it. */
export function acquire(file: string): { renew: () => void; release: () => void } | undefined {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  if (!tryLock(file) && !(breakIfAbandoned(file) && tryLock(file))) return undefined;
  return {
    renew: () => fs.utimesSync(file, new Date(), new Date()),
    release: () => fs.rmSync(file, { force: true }),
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
    // Windows says EPERM of a lock that is released while another waiter is reading it.
    if (codeOf(error) === 'EEXIST' || (process.platform === 'win32' && codeOf(error) === 'EPERM'))
      return false;
    throw error;
  }
}

function isAbandoned(file: string): boolean {
  const pid = Number(readText(file));
  const age = ageOf(file);
  return pid > 0 ? age > EXPIRY_MS || !isAlive(pid) : age > GRACE_MS;
}

function breakIfAbandoned(file: string): boolean {
  if (!isAbandoned(file)) return false;
  // Without a guard, a second waiter could remove the lock that the first has just taken.
  const guard = `${file}.break`;
  if (ageOf(guard) > GRACE_MS) fs.rmSync(guard, { force: true });
  if (!tryLock(guard)) return false;
  const broken = isAbandoned(file) && attempt(() => fs.unlinkSync(file));
  fs.rmSync(guard, { force: true });
  return broken;
}

function ageOf(file: string): number {
  return Date.now() - (statOf(file)?.mtimeMs ?? Date.now());
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
  // In a container with no init process, a killed orphan stays a zombie and still takes signals.
  return !/\) Z /.test(readText(`/proc/${pid}/stat`) ?? '');
}
