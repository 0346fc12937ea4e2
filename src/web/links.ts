import type { IndexedEntry } from '../core/index/format';
import type { Index } from '../core/index/reader';
import { EntryNames } from '../features/lint/links';

export interface EntryRelation {
  type: 'supersedes' | 'related' | 'taught';
  from: IndexedEntry;
  to: IndexedEntry;
}

/** Finds every link between two entries. As in a wiki, `related` may name the other entry by its title. */
export function findRelations(index: Index): EntryRelation[] {
  const all = index.entries();
  const known = new EntryNames(all);
  return all.flatMap((from) => {
    const named = (type: EntryRelation['type'], names: string[]): EntryRelation[] =>
      names.flatMap((name) => {
        const to = known.findExact(name, from) ?? (type === 'related' ? known.findLoose(name)[0] : undefined);
        return to && to !== from ? [{ type, from, to }] : [];
      });
    return [
      ...named('supersedes', from.supersedes),
      ...named('related', from.related),
      ...named('taught', from.summary ? [from.summary] : []),
    ];
  });
}
