import type { Project } from '../base/project/project';
import { HeedError } from '../base/util/errors';
import { compareText, count } from '../base/util/text';
import type { IndexedEntry } from '../core/index/format';
import { staleNote } from '../core/search/label';
import { type Recorded, record } from '../core/store/record';
import { type Revised, revise } from '../core/store/revise';
import { type Page, pageOf, type Query } from './query';
import { type EntryRow, rowOf } from './rows';
import type { Snapshot } from './snapshot';

/** What waits for a person: the drafts that the most sessions met, and then the stale entries. */
export function waiting(snapshot: Snapshot): IndexedEntry[] {
  const all = snapshot.index.entries().sort((a, b) => compareText(b.created, a.created));
  const drafts = all.filter(({ source }) => source === 'draft');
  const stale = all.filter(
    (entry) => entry.source !== 'draft' && entry.status === 'active' && snapshot.staleness(entry).stale,
  );
  return [...drafts.sort((a, b) => b.sessions.length - a.sessions.length), ...stale];
}

/** `status` is `draft` or `stale`, for only those. */
export function inbox(
  snapshot: Snapshot,
  { status, limit }: Query,
): Page<EntryRow & { note: string }> & { drafts: number; stale: number } {
  const all = waiting(snapshot);
  const isDraft = ({ source }: IndexedEntry): boolean => source === 'draft';
  const drafts = all.filter(isDraft).length;
  const wanted = all.filter((entry) => !status || isDraft(entry) === (status === 'draft'));
  const page = pageOf(wanted, limit, (entry) => ({
    ...rowOf(snapshot, entry),
    note: isDraft(entry)
      ? `met in ${count(entry.sessions.length, 'session')}`
      : staleNote(snapshot.staleness(entry).changes).replace(/^stale, /, ''),
  }));
  return { ...page, drafts, stale: all.length - drafts };
}

/** Records a draft as an entry, in the words given, which settles the draft. */
export function accept(project: Project, draft: IndexedEntry, fields: object): Recorded['recorded'][number] {
  if (draft.source !== 'draft')
    throw new HeedError(`${draft.id} is no draft, so there is nothing to accept.`);
  const { recorded, rejected } = record(
    project,
    { entries: [{ ...fields, drafts: [draft.id] }] },
    { origin: 'person' },
  );
  if (recorded[0]) return recorded[0];
  throw new HeedError(`Not recorded: ${rejected[0]?.reason}`);
}

export function change(project: Project, { id }: IndexedEntry, fields: object): Revised {
  return revise(project, { ...fields, id });
}
