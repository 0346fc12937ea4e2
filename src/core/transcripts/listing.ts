import path from 'node:path';
import { stateHome } from '../../base/project/project';
import { attempt, readJson, stampOf, writeJson } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import { hashText } from '../../base/util/text';
import type { Search } from './search';
import { type Database, filesOfDatabase, withDatabase } from './sqlite';

/** What `list` finds in a database. The answer is kept, so that one that has not changed is not copied again. */
export function listingOf<Item>(file: string, list: (database: Database) => Item[]): Item[] {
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
