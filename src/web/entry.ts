import { isOptedIn } from '../base/project/project';
import { unique } from '../base/util/collections';
import { hashText } from '../base/util/text';
import { parseDocument } from '../core/entries/frontmatter';
import { mapScopeKeys } from '../core/entries/scope-keys';
import { isInStore, isUnconfirmed } from '../core/entries/source-traits';
import { type IndexedEntry, KEY } from '../core/index/format';
import { whyOnlySearched } from '../core/inject/explain';
import type { EntryText } from '../core/search/read';
import { scopeAfterMoves } from '../core/staleness/citation';
import type { Triggers } from '../core/triggers/triggers';
import { describeSubject, EVENT_LABELS } from '../report/explanation';
import { findOutcomes, findPending } from './learned';
import type { RouteQuery } from './query';
import { type EntryRow, toEntryRow } from './rows';
import { addCommitsSinceVerified } from './since-verified';
import type { Snapshot } from './snapshot';
import { whySent } from './traces';

const MAX_LISTED = 50;

export const getEntryVersion = ({ text }: EntryText): string => hashText(text);

export function getEntry(snapshot: Snapshot, { id }: Pick<RouteQuery, 'id'>) {
  const { project, index, traces } = snapshot;
  const found = snapshot.requireEntry(id);
  const { file, source, tags, keywords, entities, always } = found;
  const read = snapshot.api.read(found.id);
  const { text, changes, gone } = read;
  const { data, body } = file
    ? parseDocument(`${text}\n`)
    : { data: {} as Record<string, unknown>, body: text };
  const rows = (list: IndexedEntry[]): EntryRow[] =>
    unique(list)
      .slice(0, MAX_LISTED)
      .map((one) => toEntryRow(snapshot, one));
  const links = snapshot.links();
  const linked = (type: string, from: 'from' | 'to', to: 'from' | 'to'): IndexedEntry[] =>
    links.filter((link) => link.type === type && link[from] === found).map((link) => link[to]);
  const sendings = traces.listSendings(found.id);
  const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');
  return {
    ...toEntryRow(snapshot, found),
    file,
    /** The page sends this back with a write, so that it never overwrites text the person has not seen. */
    version: getEntryVersion(read),
    body: body.trim(),
    /** The line of the file at which `body` starts. */
    bodyLine: text.slice(0, text.length - body.trim().length).split('\n').length,
    /** Without this key, the title is the body's first heading. */
    hasTitleKey: Boolean(data.title),
    origin: textOf(data.origin),
    evidence:
      textOf(data.evidence) && `${textOf(data.evidence)}${data.evidenceUnverified ? ' (unverified)' : ''}`,
    description: found.description,
    pack: found.pack,
    keys: { ...mapScopeKeys((key) => found[key]), ...scopeAfterMoves(found), tags, keywords, entities },
    always,
    block: Boolean(found.block),
    requires: found.requires ?? [],
    triggers: listTriggers(snapshot, found),
    /** The lines of its checklist that are sent, in their order. */
    lines: (found.line && index.checklist(found.line.checklist)?.lines) || [],
    outcome: snapshot.remember(findOutcomes).get(found.id),
    changes: snapshot.remember(
      () => addCommitsSinceVerified(project, found, changes),
      JSON.stringify([found.id, changes]),
    ),
    gone,
    sessions: found.sessions.length,
    canWrite: isOptedIn(project) && (isInStore({ source }) || isUnconfirmed({ source })),
    onlySearched: whyOnlySearched(index, found),
    sent: {
      total: sendings.length,
      latest: sendings.slice(0, MAX_LISTED).map(({ session, time, step, piece }) => ({
        session,
        time,
        event: step.event,
        held: step.held,
        occasion: EVENT_LABELS[step.event],
        subject: describeSubject(step),
        why: whySent(index, step, piece),
      })),
    },
    links: {
      supersedes: rows(linked('supersedes', 'from', 'to')),
      supersededBy: rows(linked('supersedes', 'to', 'from')),
      related: rows([...linked('related', 'from', 'to'), ...linked('related', 'to', 'from')]),
      taught: rows(index.listEntriesAt(KEY.learned(found.id))),
    },
  };
}

/** Each section that has triggers or awaits them. `written` is undefined while it is pending. */
function listTriggers(
  snapshot: Snapshot,
  entry: IndexedEntry,
): { heading: string; startLine: number; endLine: number; written?: Triggers }[] {
  const { index } = snapshot;
  const pending = snapshot.remember(findPending).get(entry.file) ?? [];
  return index
    .sectionsOf(entry)
    .map(({ number, heading, startLine, endLine }) => ({
      heading,
      startLine,
      endLine,
      written: index.triggers(number),
    }))
    .filter(({ written, startLine }) => written || pending.some((one) => one.startLine === startLine));
}
