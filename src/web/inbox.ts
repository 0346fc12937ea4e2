import type { Api } from '../api/api';
import { HeedError } from '../base/util/errors';
import { compareText, count } from '../base/util/text';
import { isDraft } from '../core/entries/source-traits';
import type { IndexedEntry } from '../core/index/format';
import { describeChanges } from '../core/search/label';
import type { Recorded } from '../core/store/record';
import type { Revised } from '../core/store/revise';
import { pageOf, type Query } from './query';
import { rowOf } from './rows';
import type { Snapshot } from './snapshot';

/** Lists the drafts, starting with those that the most sessions met, and then the stale entries. */
export function waiting(snapshot: Snapshot): IndexedEntry[] {
  const all = snapshot.index.entries().sort((a, b) => compareText(b.created, a.created));
  const drafts = all.filter(isDraft);
  const stale = all.filter(
    (entry) => !isDraft(entry) && entry.status === 'active' && snapshot.staleness(entry).stale,
  );
  return [...drafts.sort((a, b) => b.sessions.length - a.sessions.length), ...stale];
}

/** A `status` of `draft` or `stale` lists only those entries. */
export function inbox(snapshot: Snapshot, { status, limit }: Query) {
  const all = waiting(snapshot);
  const drafts = all.filter(isDraft).length;
  const wanted = all.filter((entry) => !status || isDraft(entry) === (status === 'draft'));
  const page = pageOf(wanted, limit, (entry) => ({
    ...rowOf(snapshot, entry),
    note: isDraft(entry)
      ? `met in ${count(entry.sessions.length, 'session')}`
      : describeChanges(snapshot.staleness(entry).changes),
  }));
  return { ...page, drafts, stale: all.length - drafts };
}

/** Records an entry with the given fields, which takes the place of the draft. */
export function accept(api: Api, draft: IndexedEntry, fields: object): Recorded['recorded'][number] {
  if (!isDraft(draft))
    throw new HeedError('refused', `${draft.id} is no draft, so there is nothing to accept.`);
  const { recorded, rejected } = api.record({ entries: [{ ...fields, drafts: [draft.id] }] });
  if (recorded[0]) return recorded[0];
  throw new HeedError('refused', `Not recorded: ${rejected[0]?.reason}`);
}

export function change(api: Api, { id }: IndexedEntry, fields: object): Revised {
  return api.revise({ ...fields, id });
}
