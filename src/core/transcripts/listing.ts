import path from 'node:path';
import { stateHome } from '../../base/project/project';
import { attempt, readJson, stampOf, writeJson } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import { hashText } from '../../base/util/text';
import type { Search } from './search';
import { type Database, filesOfDatabase, withDatabase } from './sqlite';

/** Returns what `list` finds in a recent database. It is cached, so an unchanged one is not copied again. */
export function listingOf<Item>(search: Search, file: string, list: (database: Database) => Item[]): Item[] {
  if (!isRecentDatabase(search, file)) return [];
  const cache = path.join(stateHome(), 'listings', `${hashText(file)}.json`);
  const stamp = [BUILD, ...filesOfDatabase(file).map(stampOf)].join(' ');
  const known = readJson<{ stamp: string; items: Item[] }>(cache);
  if (known?.stamp === stamp) return known.items;
  const items = withDatabase(file, list);
  attempt(() => writeJson(cache, { stamp, items }));
  return items;
}

export function isRecentDatabase(search: Search, file: string): boolean {
  return filesOfDatabase(file).some((one) => search.isRecent(one));
}
