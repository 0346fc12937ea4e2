import path from 'node:path';
import { stateHome } from '../../base/project/project';
import { attempt, readJson, readStamp, writeJson } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import { hashText } from '../../base/util/text';
import type { SessionSearch } from './search';
import { type Database, databaseFiles, withDatabase } from './sqlite';

/** Returns what `list` finds in a recent database. It is cached, so an unchanged one is not copied again. */
export function listDatabase<Item>(
  search: SessionSearch,
  file: string,
  list: (database: Database) => Item[],
): Item[] {
  if (!isRecentDatabase(search, file)) return [];
  const cache = path.join(stateHome(), 'listings', `${hashText(file)}.json`);
  const stamp = [BUILD, ...databaseFiles(file).map(readStamp)].join(' ');
  const known = readJson<{ stamp: string; items: Item[] }>(cache);
  if (known?.stamp === stamp) return known.items;
  const items = withDatabase(file, list);
  attempt(() => writeJson(cache, { stamp, items }));
  return items;
}

export function isRecentDatabase(search: SessionSearch, file: string): boolean {
  return databaseFiles(file).some((one) => search.isRecent(one));
}
