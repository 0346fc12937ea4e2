import type { IndexedEntry } from '../core/index/format';
import type { Excerpt } from '../core/search/excerpt';
import { followed } from '../core/staleness/citation';
import type { Snapshot } from './snapshot';

/** An entry in a list. */
export interface EntryRow
  extends Pick<IndexedEntry, 'id' | 'kind' | 'title' | 'source' | 'status'>,
    Partial<Excerpt> {
  day: string;
  /** The first items of its scope. */
  scope: string[];
  stale: boolean;
}

export function scopeOf(entry: IndexedEntry): string[] {
  const { paths, symbols } = followed(entry);
  const { always, commands, errors, when, forbid } = entry;
  return [...(always ? ['always'] : []), ...paths, ...symbols, ...commands, ...errors, ...when, ...forbid];
}

export function rowOf(snapshot: Snapshot, entry: IndexedEntry): EntryRow {
  const { id, kind, title, source, status } = entry;
  const { stale } = snapshot.staleness(entry);
  return {
    id,
    kind,
    title,
    source,
    status,
    stale,
    day: snapshot.dayOf(entry),
    scope: scopeOf(entry).slice(0, 3),
  };
}
