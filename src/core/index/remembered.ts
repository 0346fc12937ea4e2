import type { Records, Table } from './table';

/** A session's calls read some thousands of records, and a server must not grow without end. */
const MAX_RECORDS = 10_000;

let last = { stamp: 0, records: new Map<string, unknown>() };

/** Reads each record of a file once, however often the file is opened. No caller may change what it is given. */
export function rememberRecords(table: Table): Records {
  if (table.stamp !== last.stamp || last.records.size > MAX_RECORDS)
    last = { stamp: table.stamp, records: new Map() };
  const { records } = last;
  const recall = <T>(key: string, read: () => T): T => {
    if (!records.has(key)) records.set(key, read());
    return records.get(key) as T;
  };
  return {
    json: (key) => recall(key, () => table.json(key)),
    numbers: (key) => recall(key, () => table.numbers(key)),
    close: table.close,
  };
}
