import fs from 'node:fs';
import path from 'node:path';
import sqlite from 'node-sqlite3-wasm';

/** What each format that counts tokens says of one reply. `input` includes `cached`. */
export const TOKENS = { input: 100, cached: 60, output: 7 };

export const iso = (at) => new Date(at).toISOString();

export function save(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
  return file;
}

export const saveJson = (file, value) => save(file, JSON.stringify(value, null, 2));
export const saveLines = (file, records) =>
  save(file, records.map((one) => `${JSON.stringify(one)}\n`).join(''));

/** Picks what a format writes for each step, by the step's type. */
export const render = (steps, byType) => steps.flatMap((step) => byType[step.type](step));

export function patchOf({ file, before, after }) {
  const marked = (sign, text) => text.split('\n').map((line) => sign + line);
  return [
    '*** Begin Patch',
    `*** Update File: ${file}`,
    '@@',
    ...marked('-', before),
    ...marked('+', after),
    '*** End Patch',
  ].join('\n');
}

/** Opens a database in write-ahead mode. Until it is closed, new rows are in the log alone. */
export function openDatabase(file) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const database = new sqlite.Database(file);
  database.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF');
  return database;
}

/** `tables` has the rows of each table that `schema` makes. With `open`, that connection is used and left open. */
export function saveRows(file, schema, tables, open) {
  const database = open ?? openDatabase(file);
  database.exec(schema);
  for (const [table, rows] of Object.entries(tables))
    for (const row of rows) {
      const values = row.map((value) => (value && typeof value === 'object' ? JSON.stringify(value) : value));
      database.run(`INSERT OR REPLACE INTO ${table} VALUES (${row.map(() => '?')})`, values);
    }
  if (!open) database.close();
  return file;
}
