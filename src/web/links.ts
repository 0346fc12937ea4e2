import type { IndexedEntry } from '../core/index/format';
import type { Index } from '../core/index/reader';
import { Names } from '../features/lint/links';

export interface Link {
  type: 'supersedes' | 'related' | 'taught';
  from: IndexedEntry;
  to: IndexedEntry;
}

/** Finds every link between two entries. As in a wiki, `related` may name the other entry by its title. */
export function linksIn(index: Index): Link[] {
  const all = index.entries();
  const known = new Names(all);
  return all.flatMap((from) => {
    const named = (type: Link['type'], names: string[]): Link[] =>
      names.flatMap((name) => {
        const to = known.exactly(name, from) ?? (type === 'related' ? known.loosely(name)[0] : undefined);
        return to && to !== from ? [{ type, from, to }] : [];
      });
    return [
      ...named('supersedes', from.supersedes),
      ...named('related', from.related),
      ...named('taught', from.summary ? [from.summary] : []),
    ];
  });
}
