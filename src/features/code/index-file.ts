import fs from 'node:fs';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import type { Project } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { attempt, readStamp, writeAtomic } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';

/*
 * The symbol index is a large `base` file, and a small `recent` one for what has changed since. Each holds a
 * checksum, the length of its rows, the rows as JSON, and then each row's facts as separate JSON, so an
 * update reads only the rows of `base`. Each row has its source's stamp, so old and new files mix safely.
 */

/** When more than this share of the rows has changed, the two files are merged. */
const MAX_RECENT_SHARE = 0.1;

const ROWS_AT = 8;
const UNREAD = Buffer.alloc(0);

export interface IndexedFile {
  /** 0 if the file has to be read again. */
  stamp: number;
  /** Empty if the file was skipped. */
  facts: Buffer;
  notice?: string;
  /** It is saved in the `base` file. */
  isInBase?: boolean;
}

type Row = Pick<IndexedFile, 'stamp' | 'notice'> & { file: string; length: number };
type IndexFileName = 'base' | 'recent' | 'lock' | 'asked' | 'waiting';

export const codeIndexFile = ({ stateDir }: Project, name: IndexFileName): string =>
  path.join(stateDir, 'code', name);

/** Changes whenever the index is written. */
export function codeIndexStamp(project: Project): string {
  return `${readStamp(codeIndexFile(project, 'base'))} ${readStamp(codeIndexFile(project, 'recent'))}`;
}

/** Skips a part that is missing, damaged or from another build. `rowsOnly` allows updates but no queries. */
export function readCodeIndex(project: Project, rowsOnly = false): Map<string, IndexedFile> {
  const index = new Map<string, IndexedFile>();
  for (const isInBase of [true, false]) {
    const part = codeIndexFile(project, isInBase ? 'base' : 'recent');
    const isWhole = !(rowsOnly && isInBase);
    attempt(() => {
      const bytes = isWhole ? fs.readFileSync(part) : readRows(part);
      if (isWhole && bytes.readUInt32LE() !== crc32(bytes.subarray(4))) return;
      let at = ROWS_AT + bytes.readUInt32LE(4);
      const { build, rows }: { build: string; rows: Row[] } = JSON.parse(bytes.toString('utf8', ROWS_AT, at));
      for (const { file, stamp, length, notice } of build === BUILD ? rows : []) {
        const facts = isWhole ? bytes.subarray(at, at + length) : UNREAD;
        index.set(file, { stamp, facts, notice, isInBase });
        at += length;
      }
    });
  }
  return index;
}

function readRows(file: string): Buffer {
  const fd = fs.openSync(file, 'r');
  const start = (length: number): Buffer => {
    const bytes = Buffer.alloc(Math.min(length, fs.fstatSync(fd).size));
    fs.readSync(fd, bytes, 0, bytes.length, 0);
    return bytes;
  };
  try {
    return start(ROWS_AT + start(ROWS_AT).readUInt32LE(4));
  } finally {
    fs.closeSync(fd);
  }
}

/** A failed write is ignored: the next query is slower, but still correct. */
export function writeCodeIndex(project: Project, index: Map<string, IndexedFile>): void {
  const recent = codeIndexFile(project, 'recent');
  const changed = new Map([...index].filter(([, { isInBase }]) => !isInBase));
  attempt(() => {
    if (changed.size <= index.size * MAX_RECENT_SHARE) return writeAtomic(recent, encode(changed));
    let saved: Map<string, IndexedFile> | undefined;
    for (const [file, indexed] of index) {
      if (indexed.facts !== UNREAD) continue;
      saved ??= readCodeIndex(project);
      Object.assign(indexed, saved.get(file) ?? { stamp: 0 });
    }
    writeAtomic(codeIndexFile(project, 'base'), encode(index));
    for (const indexed of index.values()) indexed.isInBase = true;
    removeOwnPath(project, recent);
  });
}

function encode(index: Map<string, IndexedFile>): Buffer {
  const rows = Array.from(
    index,
    ([file, { stamp, facts, notice }]): Row => ({ file, stamp, length: facts.length, notice }),
  );
  const head = Buffer.from(JSON.stringify({ build: BUILD, rows }));
  const allFacts = Array.from(index.values(), ({ facts }) => facts);
  const bytes = Buffer.concat([Buffer.alloc(ROWS_AT), head, ...allFacts]);
  bytes.writeUInt32LE(head.length, 4);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)));
  return bytes;
}
