import * as z from 'zod';
import { HeedError } from '../base/util/errors';
import { compareText, formatCount } from '../base/util/text';
import { isDraft } from '../core/entries/source-traits';
import type { IndexedEntry } from '../core/index/format';
import { describeChanges } from '../core/search/label';
import { newEntrySchema, reviseSchema } from '../core/store/input';
import type { RecordResult } from '../core/store/record';
import type { ReviseResult } from '../core/store/revise';
import { getEntryVersion } from './entry';
import { parseRequest } from './errors';
import { HttpError } from './guard';
import type { LiveProject } from './live';
import { type RouteQuery, takePage } from './query';
import { toEntryRow } from './rows';
import type { Snapshot } from './snapshot';

type Recorded = RecordResult['recorded'][number];

const idSchema = z.object({ id: z.string() });
const writeSchema = z.looseObject({ id: z.string(), version: z.string() });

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
export function getInbox(snapshot: Snapshot, { status, limit }: RouteQuery, { drops }: LiveProject) {
  const all = listInboxEntries(snapshot);
  const drafts = all.filter(isDraft).length;
  const wanted = all.filter((entry) => !status || isDraft(entry) === (status === 'draft'));
  const page = takePage(wanted, limit, (entry) => ({
    ...toEntryRow(snapshot, entry),
    note: isDraft(entry)
      ? `met in ${formatCount(entry.sessions.length, 'session')}`
      : describeChanges(snapshot.staleness(entry).changes),
  }));
  return { ...page, drafts, stale: all.length - drafts, dropped: drops.list() };
}

/** Records an entry with the given fields, which takes the place of the draft. */
export function acceptDraft(live: LiveProject, input: unknown): Recorded {
  const { entry, fields } = requireUnchanged(live, input);
  if (!isDraft(entry))
    throw new HeedError('refused', `${entry.id} is no draft, so there is nothing to accept.`);
  return recordFromPage(live, { ...fields, drafts: [entry.id] });
}

/** By itself, this saves a form whose entry was deleted while it was being edited. */
export function recordFromPage(live: LiveProject, input: unknown): Recorded {
  const entry = parseRequest(newEntrySchema.loose(), input);
  const { recorded, rejected } = live.current().api.record({ entries: [entry] });
  if (recorded[0]) return recorded[0];
  throw new HeedError('refused', `Not recorded: ${rejected[0]?.reason}`);
}

/** `stillStale` says what keeps the entry stale, if anything does. */
export function reviseFromPage(live: LiveProject, input: unknown): ReviseResult & { stillStale?: string } {
  const { entry, fields } = requireUnchanged(live, input);
  const revision = parseRequest(reviseSchema.loose(), { ...fields, id: entry.id });
  const revise = (): ReviseResult => live.current().api.revise(revision);
  if (revision.drop || revision.status === 'resolved') return live.drops.undoably(entry, revise);
  const result = revise();
  const snapshot = live.refresh();
  const saved = snapshot.index.find(result.id);
  const changes = saved && !isDraft(saved) ? snapshot.staleness(saved).changes : [];
  return { ...result, stillStale: describeChanges(changes) || undefined };
}

export function undoDrop({ drops }: LiveProject, input: unknown): { id: string; title: string } {
  return drops.undo(parseRequest(idSchema, input).id);
}

function requireUnchanged(live: LiveProject, input: unknown): { entry: IndexedEntry; fields: object } {
  const { id, version, ...fields } = parseRequest(writeSchema, input);
  const snapshot = live.refresh();
  const entry = snapshot.requireEntry(id);
  if (getEntryVersion(snapshot.api.read(entry.id)) === version) return { entry, fields };
  throw new HttpError(
    409,
    'Its file has changed since you opened it, so nothing was written. Look at it again.',
  );
}
