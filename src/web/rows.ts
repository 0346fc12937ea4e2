import { describeChecklist } from '../core/entries/checklist';
import { SCOPE_KEYS } from '../core/entries/scope-keys';
import type { IndexedEntry, IndexedSection } from '../core/index/format';
import type { Excerpt } from '../core/search/excerpt';
import { scopeAfterMoves } from '../core/staleness/citation';
import type { Snapshot } from './snapshot';

/** An entry in a list. */
export interface EntryRow
  extends Pick<IndexedEntry, 'id' | 'kind' | 'title' | 'source' | 'status'>,
    Partial<Excerpt> {
  day: string;
  /** The first items of its scope. */
  scope: string[];
  stale: boolean;
  /** For a line of a checklist, what that is for, such as ".go files". */
  checklist?: string;
  /** For a hit in a document of several sections, the one that matched best. */
  section?: Pick<IndexedSection, 'heading' | 'startLine' | 'endLine'>;
}

export function listScopeItems(entry: IndexedEntry): string[] {
  const now = { ...entry, ...scopeAfterMoves(entry) };
  return [...(entry.always ? ['always'] : []), ...SCOPE_KEYS.flatMap((key) => now[key])];
}

export function toEntryRow(snapshot: Snapshot, entry: IndexedEntry): EntryRow {
  const { id, kind, title, source, status } = entry;
  const { stale } = snapshot.staleness(entry);
  const day = snapshot.findDay(entry);
  const checklist = entry.line && describeChecklist(entry.line.checklist);
  return { id, kind, title, source, status, stale, day, checklist, scope: listScopeItems(entry).slice(0, 3) };
}
