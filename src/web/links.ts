import { namesOf, readingsOf } from '../entries/names';
import type { IndexedEntry } from '../search/index-format';
import type { Index } from '../search/index-reader';

export interface Link {
  type: 'supersedes' | 'related' | 'taught';
  from: IndexedEntry;
  to: IndexedEntry;
}

/** Every link between two entries. A wiki's link names the other by its title. */
export function linksOf(index: Index): Link[] {
  const all = index.entries();
  const byName = new Map(all.map((entry) => [entry.title, entry]));
  for (const entry of all) for (const name of namesOf(entry)) byName.set(name, entry);
  return all.flatMap((from) => {
    const named = (type: Link['type'], names: string[]): Link[] =>
      names.flatMap((name) => {
        const [to] = readingsOf(name).flatMap((one) => byName.get(one) ?? []);
        return to && to !== from ? [{ type, from, to }] : [];
      });
    return [
      ...named('supersedes', from.supersedes),
      ...named('related', from.related),
      ...named('taught', from.summary ? [from.summary] : []),
    ];
  });
}
