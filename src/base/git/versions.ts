import fs from 'node:fs';
import path from 'node:path';
import { decodeText } from '../util/decode';
import { splitLines } from '../util/text';
import { readBlobBytes } from './blobs';
import type { FileStat } from './diff';
import { git } from './run';

export interface DiffSides {
  /** Undefined means the empty tree, as before a first commit. */
  base?: string;
  tip: 'work tree' | 'staged' | { commit: string };
  /** The other parents of a merge in progress. A line that one of them has is not new. */
  merged?: string[];
}

export interface ChangedFile extends Pick<FileStat, 'file' | 'renamedFrom' | 'isDeleted'> {
  isLink?: boolean;
  /** Absent for an untracked file. */
  blobs?: Partial<FileStat['blobs']>;
  /** The numbers of its added lines, where git can tell. */
  added?: number[];
}

export type UnreadReason = 'binary' | 'large' | 'unreadable';

/** A changed file's two texts, which are empty where it does not exist. */
export interface FileVersions {
  before: string;
  after: string;
  /** The numbers of the lines of `after` that are new. */
  added: number[];
}

export const MAX_DIFF_FILE_BYTES = 2 * 1024 * 1024;
/** One git process can return both versions of this many files of the largest size. */
const FILES_AT_ONCE = 60;

/** Reads a few files at a time, so that a large change is never in memory whole. */
export function* readVersions(
  root: string,
  files: ChangedFile[],
  tip: DiffSides['tip'],
): Generator<[ChangedFile, FileVersions | UnreadReason]> {
  for (let at = 0; at < files.length; at += FILES_AT_ONCE) {
    const batch = files.slice(at, at + FILES_AT_ONCE);
    const stored = readBlobs(
      root,
      batch.flatMap(({ blobs }) => [blobs?.before ?? '', (tip !== 'work tree' && blobs?.after) || '']),
    );
    for (const one of batch) {
      const before = stored(one.blobs?.before);
      const isThere = tip === 'work tree' && !one.isDeleted;
      const after = isThere ? readWorkFile(root, one.file) : stored(one.isLink ? '' : one.blobs?.after);
      yield [one, typeof after === 'string' ? after : decodeVersions(one, before, after)];
    }
  }
}

function decodeVersions(
  { added }: ChangedFile,
  old: Buffer | UnreadReason,
  bytes: Buffer,
): FileVersions | UnreadReason {
  const after = decodeText(bytes);
  if (after === undefined) return 'binary';
  const before = (typeof old !== 'string' && decodeText(old)) || '';
  // git counts neither the lines of UTF-16 nor those that end in a bare CR.
  const isCounted = added && !/\r(?!\r*\n)/.test(bytes.toString('latin1'));
  return { before, after, added: isCounted ? added : findNewLineNumbers(before, after) };
}

/** The numbers of the lines that `before` does not have, or has less often. */
function findNewLineNumbers(before: string, after: string): number[] {
  const left = new Map<string, number>();
  for (const line of splitLines(before)) left.set(line, (left.get(line) ?? 0) + 1);
  return splitLines(after).flatMap((line, i) => {
    const copies = left.get(line) ?? 0;
    left.set(line, copies - 1);
    return copies > 0 ? [] : [i + 1];
  });
}

function readBlobs(root: string, hashes: string[]): (hash?: string) => Buffer | UnreadReason {
  const isStored = (hash: string): boolean => /[^0]/.test(hash);
  const asked = hashes.filter(isStored);
  const sizes = asked.length > 0 ? git(root, ['cat-file', '--batch-check'], `${asked.join('\n')}\n`) : '';
  const blobs = new Map<string, Buffer | UnreadReason>();
  const small: string[] = [];
  for (const [, hash = '', size] of sizes.matchAll(/^(\w+) blob (\d+)$/gm)) {
    if (Number(size) > MAX_DIFF_FILE_BYTES) blobs.set(hash, 'large');
    else small.push(hash);
  }
  for (const [i, bytes] of readBlobBytes(root, small).entries())
    blobs.set(small[i] ?? '', bytes ?? 'unreadable');
  return (hash = '') => (isStored(hash) ? (blobs.get(hash) ?? 'unreadable') : Buffer.alloc(0));
}

/** A link has no lines of its own, and is never followed. */
export function readWorkFile(root: string, file: string): Buffer | UnreadReason {
  try {
    const stat = fs.lstatSync(path.join(root, file));
    if (!stat.isFile()) return Buffer.alloc(0);
    return stat.size > MAX_DIFF_FILE_BYTES ? 'large' : fs.readFileSync(path.join(root, file));
  } catch {
    return 'unreadable';
  }
}
