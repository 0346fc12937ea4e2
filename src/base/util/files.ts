import fs from 'node:fs';
import path from 'node:path';
import { systemCode } from './errors';

/** The file's text, or undefined if it cannot be read. */
export function readText(file: string): string | undefined {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

/** One of heed's own JSON files, or undefined if it is missing or damaged. */
export function readJson<T>(file: string): T | undefined {
  try {
    return JSON.parse(fs.readFileSync(file, 'utf8')) ?? undefined;
  } catch {
    return undefined;
  }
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
  try {
    return fs.existsSync(folder) ? fs.readdirSync(folder).sort() : [];
  } catch {
    return [];
  }
}

/** What the JSON files in one of heed's own folders hold, by name. A damaged one is left out. */
export function readJsonFolder<T>(folder: string): T[] {
  return listFolder(folder).flatMap(
    (name) => (name.endsWith('.json') && readJson<T>(path.join(folder, name))) || [],
  );
}

export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** A number that changes when the file or folder does; 0 if it is absent. No tool can set ctime back. */
export function stampOf(file: string): number {
  const stat = statOf(file);
  return stat ? stat.ctimeMs + stat.size / 1024 : 0;
}

/** The name of a file that `writeAtomic` is still writing, with its process id. */
export const SCRATCH = /(?:^|\/)\.(\d+)-\w+\.tmp$/;

/** Windows refuses to rename over a file that another process has open, as a virus scanner often does. */
const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];

export function scratchBeside(file: string): string {
  return path.join(path.dirname(file), `.${process.pid}-${nonce()}.tmp`);
}

/** Readers see the old content or the new, never a part, even if this process is killed. */
export function writeAtomic(file: string, content: string | Uint8Array, mode?: number): void {
  writeThrough(file, content, mode, renamePatiently);
}

/**
 * As `writeAtomic`, for a file that readers keep open and that can be made again. Windows does let an open file
 * be moved aside, so for an instant there may be none.
 */
export function writeCache(file: string, content: Uint8Array): void {
  writeThrough(file, content, undefined, (scratch) => {
    if (attempt(() => fs.renameSync(scratch, file))) return;
    const aside = scratchBeside(file);
    if (statOf(file)?.isFile()) attempt(() => fs.renameSync(file, aside));
    renamePatiently(scratch, file);
    attempt(() => fs.unlinkSync(aside));
  });
}

function writeThrough(
  file: string,
  content: string | Uint8Array,
  mode: number | undefined,
  rename: (scratch: string, file: string) => void,
): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const scratch = scratchBeside(file);
  try {
    fs.writeFileSync(scratch, content, { flag: 'wx' });
    if (mode !== undefined) fs.chmodSync(scratch, mode);
    rename(scratch, file);
  } catch (error) {
    attempt(() => fs.rmSync(scratch, { force: true }));
    // Node names the scratch file, or for a full disk none at all.
    throw Object.assign(error as Error, { path: file });
  }
}

/** Waits up to half a second for a file that is in use. */
export function renamePatiently(from: string, to: string): void {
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

/** Adds a line of JSON to a log, if it can. The line break comes first, so that a line cut short spoils no other. */
export function appendLine(file: string, value: unknown): void {
  const write = (): void => fs.appendFileSync(file, `\n${JSON.stringify(value)}`);
  if (attempt(write)) return;
  attempt(() => {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    write();
  });
}

/** For what is only worth trying, such as a cache or a log. Says whether it worked. */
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
export function inside(folder: string, file: string): string | undefined {
  const relative = path.relative(folder, file);
  if (relative === '..' || relative.startsWith(`..${path.sep}`) || path.isAbsolute(relative))
    return undefined;
  return path.sep === '/' ? relative : relative.replaceAll(path.sep, '/');
}

/** An id from outside as a file name that cannot leave its folder. */
export function safeName(id: string): string {
  return id.replace(/[^\w-]/g, '_').slice(0, 100);
}

export function nonce(): string {
  return Math.random().toString(36).slice(2, 10);
}

export function sleep(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
