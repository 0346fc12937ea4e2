import { readExample } from '../entries/checklist';
import type { Entry } from '../entries/entry';
import { isUnconfirmed } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import type { Index } from '../index/reader';
import { scopeAfterMoves } from '../staleness/citation';
import { CodeReader } from '../staleness/reader';
import { checkStaleness, type Staleness } from '../staleness/stale';
import { createEntryFilter } from './filters';

export interface ListedEntry
  extends Pick<
      Entry,
      'id' | 'kind' | 'title' | 'source' | 'pack' | 'tags' | 'paths' | 'always' | 'status' | 'description'
    >,
    Staleness {
  file: string | null;
  sessions: number;
  checklist?: string;
  example?: string;
}

/** Lists the confirmed entries or, given a `source`, all the entries of that source. */
export function listEntries(
  root: string,
  index: Index,
  filters: { kind?: string; source?: string; stale?: boolean; tag?: string },
): ListedEntry[] {
  const reader = new CodeReader(root);
  const isFromSource = (entry: IndexedEntry): boolean =>
    filters.source ? entry.source === filters.source : !isUnconfirmed(entry);
  return (filters.source === 'checklist' ? listChecklistLines(index) : index.entries().filter(isFromSource))
    .filter(({ kind }) => !filters.kind || kind === filters.kind)
    .filter(createEntryFilter({ tag: filters.tag, all: true }))
    .map((entry): ListedEntry => {
      const { id, kind, title, source, pack, file, tags, always, status, description } = entry;
      return {
        id,
        kind,
        title,
        source,
        pack,
        file: file || null,
        tags,
        paths: scopeAfterMoves(entry).paths,
        always,
        status,
        ...checkStaleness(reader, entry),
        description,
        sessions: entry.sessions.length,
        ...(entry.line && {
          checklist: entry.line.checklist,
          example: readExample(entry, index.sectionsOf(entry)),
        }),
      };
    })
    .filter(({ stale }) => stale || !filters.stale);
}

/** Lists them in the order in which they are sent, including shared lines, which are in the store. */
function listChecklistLines(index: Index): IndexedEntry[] {
  return index.meta.checklists.flatMap((name) =>
    (index.checklist(name)?.lines ?? []).flatMap(({ id }) => index.find(id) ?? []),
  );
}
