/* This folder holds small helpers for files, text, errors and locks, which the rest of heed shares. */
import fs from 'node:fs';
import path from 'node:path';
import { systemCode } from './errors';

/** Returns what `get` returns, or undefined if it throws. */
export function tryGet<T>(get: () => T): T | undefined {
  try {
    return get();
  } catch {
    return undefined;
  }
}

/** The file's text, or undefined if it cannot be read. */
export function readText(file: string): string | undefined {
  return tryGet(() => fs.readFileSync(file, 'utf8'));
}

/** One of heed's own JSON files, or undefined if it is missing or damaged. */
export function readJson<T>(file: string): T | undefined {
  return tryGet(() => JSON.parse(fs.readFileSync(file, 'utf8'))) ?? undefined;
}

/** The last `bytes` of a file; empty if it cannot be read. */
export function readTail(file: string, bytes: number): Buffer {
  let fd: number | undefined;
  try {
    fd = fs.openSync(file, 'r');
    const { size } = fs.fstatSync(fd);
    const tail = Buffer.allocUnsafe(Math.min(size, bytes));
    return tail.subarray(0, fs.readSync(fd, tail, 0, tail.length, size - tail.length));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}

export function listFolder(folder: string): string[] {
  return (fs.existsSync(folder) && tryGet(() => fs.readdirSync(folder).sort())) || [];
}

/** Reads the JSON files in one of heed's own folders, in order of name. A damaged one is left out. */
export function readJsonFolder<T>(folder: string): T[] {
  return listFolder(folder).flatMap(
    (name) => (name.endsWith('.json') && readJson<T>(path.join(folder, name))) || [],
  );
}

export function tryStat(file: string): fs.Stats | undefined {
  return tryGet(() => fs.statSync(file, { throwIfNoEntry: false }));
}

/** A number that changes when the file or folder does; 0 if it is absent. No tool can set ctime back. */
export function readStamp(file: string): number {
  const stat = tryStat(file);
  return stat ? toStamp(stat.ctimeMs, stat.size) : 0;
}

export const toStamp = (changed: number, size: number): number => changed + size / 1024;

/** The name of a file that `writeAtomic` is still writing, with its process id. */
export const SCRATCH_NAME = /(?:^|\/)\.(\d+)-\w+\.tmp$/;

/** Windows refuses to rename over a file that another process has open, as a virus scanner often does. */
const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];

export function scratchPathBeside(file: string): string {
  return path.join(path.dirname(file), `.${process.pid}-${nonce()}.tmp`);
}

/** Readers see the old content or the new, never a part, even if this process is killed. */
export function writeAtomic(file: string, content: string | Uint8Array, mode?: number): void {
  writeViaScratch(file, content, mode, renameWithRetry);
}

/**
 * Like `writeAtomic`, for a rebuildable file that readers keep open. Windows cannot replace an open file but
 * can move it aside, so for an instant the file may be missing.
 */
export function writeCache(file: string, content: Uint8Array): void {
  writeViaScratch(file, content, undefined, (scratch) => {
    if (attempt(() => fs.renameSync(scratch, file))) return;
    const aside = scratchPathBeside(file);
    if (tryStat(file)?.isFile()) attempt(() => fs.renameSync(file, aside));
    renameWithRetry(scratch, file);
    attempt(() => fs.unlinkSync(aside));
  });
}

function writeViaScratch(
  file: string,
  content: string | Uint8Array,
  mode: number | undefined,
  rename: (scratch: string, file: string) => void,
): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const scratch = scratchPathBeside(file);
  try {
    fs.writeFileSync(scratch, content, { flag: 'wx' });
    if (mode !== undefined) fs.chmodSync(scratch, mode);
    rename(scratch, file);
  } catch (error) {
    attempt(() => fs.rmSync(scratch, { force: true }));
    // Node's error names the scratch file, or no file at all when the disk is full.
    throw Object.assign(error as Error, { path: file });
  }
}

/** Waits up to half a second for a file that is in use. */
export function renameWithRetry(from: string, to: string): void {
  for (let wait = 2; ; wait *= 2) {
    try {
      fs.renameSync(from, to);
      return;
    } catch (error) {
      if (wait > 256 || !IN_USE.includes(systemCode(error) ?? '')) throw error;
      sleep(wait);
    }
  }
}

export function writeJson(file: string, value: unknown): void {
  writeAtomic(file, `${JSON.stringify(value)}\n`);
}

/** Appends to a log if it can. The line break comes first, so that a line cut short spoils no other. */
export function appendJsonLine(file: string, value: unknown): void {
  const write = (): void => fs.appendFileSync(file, `\n${JSON.stringify(value)}`);
  if (attempt(write)) return;
  attempt(() => {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    write();
  });
}

/** Runs an action that may fail harmlessly, such as writing a cache or a log. Returns whether it worked. */
export function attempt(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

/** The real path of a file that may not exist yet. */
export function realPath(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    const parent = path.dirname(file);
    return parent === file ? file : path.join(realPath(parent), path.basename(file));
  }
}

/** `file` relative to `folder`, with forward slashes, or undefined if it lies outside. */
export function pathInside(folder: string, file: string): string | undefined {
  // `path.relative` is slow enough to count in a large store, and most paths are plain.
  if (
    path.sep === '/' &&
    file[folder.length] === '/' &&
    file.startsWith(folder) &&
    !/\/(?:\.\.?)?(?:\/|$)/.test(file)
  )
    return file.slice(folder.length + 1);
  const relative = path.relative(folder, file);
  if (relative === '..' || relative.startsWith(`..${path.sep}`) || path.isAbsolute(relative))
    return undefined;
  return path.sep === '/' ? relative : relative.replaceAll(path.sep, '/');
}

/** Turns an untrusted id into a file name that cannot leave its folder. */
export function safeName(id: string): string {
  return id.replace(/[^\w-]/g, '_').slice(0, 100);
}

export function nonce(): string {
  return Math.random().toString(36).slice(2, 10);
}

export function sleep(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
