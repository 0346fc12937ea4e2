import fs from 'node:fs';
import path from 'node:path';
import type * as Sqlite from 'node-sqlite3-wasm';
import { stateHome } from '../../base/project/project';
import { makeTemporaryFolder, removeFolderHoldingOnly, removeTemporary } from '../../base/project/remove';
import { errorMessage, HeedError } from '../../base/util/errors';
import { attempt, listFolder, readStamp, tryStat } from '../../base/util/files';
import { isProcessAlive } from '../../base/util/lock';
import type { Json } from './values';

/** A private copy of another program's database. */
export interface Database {
  tables: unknown[];
  rows(sql: string, ...values: string[]): Generator<Json>;
}

interface Copy {
  folder: string;
  connection?: Sqlite.Database;
}

/** The copies, by the original's path. All the sessions of a database are read from one copy. */
const copies = new Map<string, Copy>();

/** The system's temporary folder is avoided: it is often held in memory, and a database can be gigabytes. */
const copiesFolder = (): string => path.join(stateHome(), 'copies');

/** What a copy's folder holds: the database, and what SQLite puts beside it. */
const COPY_FILES = /^copy\.db(?:-wal|-shm|-journal|\.lock)?$/;

/** A database and its write-ahead log, which holds the newest rows. */
export const databaseFiles = (file: string): [string, string] => [file, `${file}-wal`];

/**
 * SQLite never opens the original: this build does not share its locks, and would delete a live writer's log.
 * The copy lasts until the synchronous work in hand is done.
 */
export function withDatabase<T>(file: string, work: (database: Database) => T): T {
  try {
    const connection = copies.get(file)?.connection ?? openCopy(file);
    const tables = connection.all('SELECT name FROM sqlite_master').map(({ name }) => name);
    return work({ tables, rows: (sql, ...values) => queryRows(connection, sql, values) });
  } catch (error) {
    if (error instanceof HeedError) throw error;
    throw new HeedError(
      'invalid-input',
      `${file} could not be read as a database: ${errorMessage(error)}. Try again once its agent is idle, with room for a copy in ${copiesFolder()}.`,
    );
  }
}

let limit = { bytes: Number.POSITIVE_INFINITY, wasHit: false };

/** For a caller that cannot wait: returns undefined if `work` needed to copy more than `bytes`. */
export function withCopyLimit<T>(bytes: number, work: () => T): T | undefined {
  const outer = limit;
  limit = { bytes, wasHit: false };
  try {
    const result = work();
    return limit.wasHit ? undefined : result;
  } finally {
    limit = outer;
  }
}

function* queryRows(connection: Sqlite.Database, sql: string, values: string[]): Generator<Json> {
  const statement = connection.prepare(sql);
  try {
    yield* statement.iterate(values);
  } finally {
    statement.finalize();
  }
}

function openCopy(file: string): Sqlite.Database {
  if (fs.statSync(file).size > limit.bytes) {
    limit.wasHit = true;
    throw new HeedError('busy', `${file} is too large to copy now.`);
  }
  sweepCopies();
  const copy: Copy = { folder: makeTemporaryFolder(path.join(copiesFolder(), `${process.pid}-`)) };
  if (copies.size === 0) {
    process.once('exit', removeCopies);
    setImmediate(removeCopies);
  }
  removeCopy(copies.get(file));
  copies.set(file, copy);
  const target = path.join(copy.folder, 'copy.db');
  copyWithLog(fs.realpathSync(file), target);
  // Compiling SQLite takes longer than most commands do, so it waits until now.
  const sqlite: typeof Sqlite = require('node-sqlite3-wasm');
  copy.connection = new sqlite.Database(target, { fileMustExist: true });
  // With no shared memory, this is the only mode in which SQLite reads a log.
  copy.connection.exec('PRAGMA locking_mode = EXCLUSIVE');
  return copy.connection;
}

/** If the writer moves its log into the database meanwhile, the two copies do not belong together. */
function copyWithLog(file: string, target: string): void {
  for (let tries = 0; tries < 3; tries++) {
    const before = readStamp(file);
    for (const ending of ['', '-wal']) {
      removeTemporary(target + ending);
      if (ending && !tryStat(file + ending)) continue;
      fs.copyFileSync(file + ending, target + ending, fs.constants.COPYFILE_FICLONE);
      fs.chmodSync(target + ending, 0o600);
    }
    if (readStamp(file) === before) return;
  }
  throw new Error('it kept changing');
}

function removeCopies(): void {
  process.off('exit', removeCopies);
  copies.forEach(removeCopy);
  copies.clear();
}

function removeCopy(copy: Copy | undefined): void {
  attempt(() => copy?.connection?.close());
  attempt(() => copy && removeTemporary(copy.folder));
}

/** Removes the copies of processes that were killed. */
export function sweepCopies(): void {
  for (const name of listFolder(copiesFolder())) {
    const pid = Number(/^(\d+)-/.exec(name)?.[1]);
    if (pid && !isProcessAlive(pid))
      attempt(() => removeFolderHoldingOnly(COPY_FILES, path.join(copiesFolder(), name)));
  }
}
