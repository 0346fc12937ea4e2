import type { Api } from '../api/api';
import { HeedError } from '../base/util/errors';
import { compareText, formatCount } from '../base/util/text';
import { isDraft } from '../core/entries/source-traits';
import type { IndexedEntry } from '../core/index/format';
import { describeChanges } from '../core/search/label';
import type { RecordResult } from '../core/store/record';
import type { ReviseResult } from '../core/store/revise';
import { type RouteQuery, takePage } from './query';
import { toEntryRow } from './rows';
import type { Snapshot } from './snapshot';

/** Lists the drafts, starting with those that the most sessions met, and then the stale entries. */
export function listInboxEntries(snapshot: Snapshot): IndexedEntry[] {
  const all = snapshot.index.entries().sort((a, b) => compareText(b.created, a.created));
  const drafts = all.filter(isDraft);
  const stale = all.filter(
    (entry) => !isDraft(entry) && entry.status === 'active' && snapshot.staleness(entry).stale,
  );
  return [...drafts.sort((a, b) => b.sessions.length - a.sessions.length), ...stale];
}

/** A `status` of `draft` or `stale` lists only those entries. */
export function getInbox(snapshot: Snapshot, { status, limit }: RouteQuery) {
  const all = listInboxEntries(snapshot);
  const drafts = all.filter(isDraft).length;
  const wanted = all.filter((entry) => !status || isDraft(entry) === (status === 'draft'));
  const page = takePage(wanted, limit, (entry) => ({
    ...toEntryRow(snapshot, entry),
    note: isDraft(entry)
      ? `met in ${formatCount(entry.sessions.length, 'session')}`
      : describeChanges(snapshot.staleness(entry).changes),
  }));
  return { ...page, drafts, stale: all.length - drafts };
}

/** Records an entry with the given fields, which takes the place of the draft. */
export function acceptDraft(api: Api, draft: IndexedEntry, fields: object): RecordResult['recorded'][number] {
  if (!isDraft(draft))
    throw new HeedError('refused', `${draft.id} is no draft, so there is nothing to accept.`);
  const { recorded, rejected } = api.record({ entries: [{ ...fields, drafts: [draft.id] }] });
  if (recorded[0]) return recorded[0];
  throw new HeedError('refused', `Not recorded: ${rejected[0]?.reason}`);
}

export function reviseFromPage(api: Api, { id }: IndexedEntry, fields: object): ReviseResult {
  return api.revise({ ...fields, id });
}
