import fs from 'node:fs';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import type { Project } from '../../base/project/project';
import { removeOwn } from '../../base/project/remove';
import { attempt, stampOf, writeAtomic } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';

/*
 * The symbol index is a large file, and a small one for what has changed since. Each holds a checksum, the
 * length of its rows, the rows as JSON, and then each row's facts as JSON of their own. So an update reads only the
 * large file's rows. Every row has its source's stamp, so no mixture of old and new files can give a wrong answer.
 */

/** Past this share of changed rows, the two files become one again. */
const MAX_RECENT_SHARE = 0.1;

const ROWS_AT = 8;
const UNREAD = Buffer.alloc(0);

export interface Indexed {
  /** 0 if the file has to be read again. */
  stamp: number;
  /** Empty if the file was skipped. */
  facts: Buffer;
  notice?: string;
  /** The large file has it. */
  isInBase?: boolean;
}

type Row = Pick<Indexed, 'stamp' | 'notice'> & { file: string; length: number };
type Name = 'base' | 'recent' | 'lock' | 'asked' | 'waiting';

export function codeIndexFiles({ stateDir }: Project): Record<Name | 'folder', string> {
  const folder = path.join(stateDir, 'code');
  const at = (name: Name): string => path.join(folder, name);
  return {
    folder,
    base: at('base'),
    recent: at('recent'),
    lock: at('lock'),
    asked: at('asked'),
    waiting: at('waiting'),
  };
}

/** Changes whenever the index is written. */
export function stampOfIndex(project: Project): string {
  const { base, recent } = codeIndexFiles(project);
  return `${stampOf(base)} ${stampOf(recent)}`;
}

/** Without what is missing, damaged, or from another build. With `rowsOnly`, it can be updated and not queried. */
export function readIndex(project: Project, rowsOnly = false): Map<string, Indexed> {
  const { base, recent } = codeIndexFiles(project);
  const index = new Map<string, Indexed>();
  for (const part of [base, recent]) {
    const isInBase = part === base;
    const isWhole = !(rowsOnly && isInBase);
    attempt(() => {
      const bytes = isWhole ? fs.readFileSync(part) : readRows(part);
      if (isWhole && bytes.readUInt32LE() !== crc32(bytes.subarray(4))) return;
      let at = ROWS_AT + bytes.readUInt32LE(4);
      const { build, rows }: { build: string; rows: Row[] } = JSON.parse(bytes.toString('utf8', ROWS_AT, at));
      for (const { file, stamp, length, notice } of build === BUILD ? rows : []) {
        index.set(file, {
          stamp,
          facts: isWhole ? bytes.subarray(at, at + length) : UNREAD,
          notice,
          isInBase,
        });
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

/** A state folder that cannot be written costs time, and no answer. */
export function writeIndex(project: Project, index: Map<string, Indexed>): void {
  const { base, recent } = codeIndexFiles(project);
  const changed = new Map<string, Indexed>();
  index.forEach((indexed, file) => {
    if (!indexed.isInBase) changed.set(file, indexed);
  });
  attempt(() => {
    if (changed.size <= index.size * MAX_RECENT_SHARE) return writeAtomic(recent, encode(changed));
    let saved: Map<string, Indexed> | undefined;
    for (const [file, indexed] of index) {
      if (indexed.facts !== UNREAD) continue;
      saved ??= readIndex(project);
      Object.assign(indexed, saved.get(file) ?? { stamp: 0 });
    }
    writeAtomic(base, encode(index));
    for (const indexed of index.values()) indexed.isInBase = true;
    removeOwn(project, recent);
  });
}

function encode(index: Map<string, Indexed>): Buffer {
  const rows = Array.from(
    index,
    ([file, { stamp, facts, notice }]): Row => ({ file, stamp, length: facts.length, notice }),
  );
  const head = Buffer.from(JSON.stringify({ build: BUILD, rows }));
  const bytes = Buffer.concat([
    Buffer.alloc(ROWS_AT),
    head,
    ...Array.from(index.values(), ({ facts }) => facts),
  ]);
  bytes.writeUInt32LE(head.length, 4);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)));
  return bytes;
}
