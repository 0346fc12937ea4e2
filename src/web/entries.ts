import path from 'node:path';
import { currentBranch } from '../base/git/commits';
import { isGit, isOptedIn } from '../base/project/project';
import { unique } from '../base/util/collections';
import { compareText, hashText } from '../base/util/text';
import { parseDocument } from '../core/entries/frontmatter';
import { mapScopeKeys } from '../core/entries/scope-keys';
import { isDraft, isInStore, isUnconfirmed } from '../core/entries/source-traits';
import { type IndexedEntry, KEY } from '../core/index/format';
import type { Index } from '../core/index/reader';
import { whyOnlySearched } from '../core/inject/explain';
import { createEntryFilter, type Filters, parseDay } from '../core/search/filters';
import type { Hit } from '../core/search/search';
import { scopeAfterMoves } from '../core/staleness/citation';
import type { Triggers } from '../core/triggers/triggers';
import type { SearchResult } from '../features/search/search';
import { needsTriggers } from '../features/triggers/pending';
import { EVENT_LABELS } from '../report/explanation';
import { listInboxEntries } from './inbox';
import { type RouteQuery, type RowPage, takePage } from './query';
import { type EntryRow, toEntryRow } from './rows';
import type { Snapshot } from './snapshot';

type EntryPage = RowPage<EntryRow> & { warning?: string };

const MAX_HITS = 1_000;
const MAX_TAGS = 200;
const MAX_LISTED = 50;

/** Returns what every view shows about the project, and the choices for the filters. */
export function getOverview(snapshot: Snapshot) {
  const { project, index } = snapshot;
  const kept = index.entries().filter(({ source }) => !isDraft({ source }));
  return {
    name: path.basename(project.root),
    branch: currentBranch(project.root),
    isGit: isGit(project),
    initialised: isOptedIn(project),
    entries: kept.length,
    inbox: listInboxEntries(snapshot).length,
    kinds: tally(kept.map(({ kind }) => kind)),
    sources: tally(index.entries().map(({ source }) => source)),
    tags: tally(kept.flatMap(({ tags }) => tags)).slice(0, MAX_TAGS),
    problems: index.problems(),
  };
}

/** Counts each value, and lists the commonest first. */
function tally(values: string[]): [string, number][] {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || compareText(a[0], b[0]));
}

/** Searches for `q`. Without `q`, lists every entry that passes the filters. */
export async function getEntries(snapshot: Snapshot, query: RouteQuery): Promise<EntryPage> {
  const { api, index } = snapshot;
  const { q, kind, source, tag, path, since, status, sort, limit } = query;
  const filters: Filters = { kind, source, tag, path, all: Boolean(status) };
  const from = since && parseDay(since);
  const hasStatus = (entry: IndexedEntry): boolean =>
    !status ||
    (status === 'stale'
      ? entry.status === 'active' && snapshot.staleness(entry).stale
      : entry.status === status);
  // The index cannot apply these two filters: staleness needs the code, and an undated entry needs git.
  const passes = (entry: IndexedEntry): boolean =>
    hasStatus(entry) && (!from || snapshot.findDay(entry) >= from);
  const wanted = index.entries().filter(createEntryFilter(filters)).filter(passes);
  if (!q.trim()) {
    // Summaries are listed in the commits view, and drafts in the inbox.
    const listed = wanted.filter(
      (entry) => (kind || entry.kind !== 'summary') && (source || !isDraft(entry)),
    );
    return takePage(sortEntries(snapshot, listed, sort), limit, (entry) => toEntryRow(snapshot, entry));
  }

  const most = status || from ? MAX_HITS : Math.min(limit, MAX_HITS);
  const { hits, warning } = (await api.search(q, { ...filters, limit: most })) as SearchResult<Hit>;
  const found = new Map<IndexedEntry, Partial<EntryRow>>();
  for (const { id, excerpt, highlights } of hits) {
    const entry = snapshot.requireEntry(id);
    if (!found.has(entry) && passes(entry)) found.set(entry, { excerpt, highlights });
  }
  // The last word may be half typed, which no term matches.
  for (const entry of wanted.filter(nameFilter(q))) if (!found.has(entry)) found.set(entry, {});
  const page = takePage([...found], limit, ([entry, hit]) => ({ ...toEntryRow(snapshot, entry), ...hit }));
  const isCut = hits.length === most;
  const more = page.more || (isCut && most < MAX_HITS);
  return { ...page, total: isCut ? undefined : page.total, more, warning };
}

/** The filter passes an entry if its title and tags hold every word, or if the text is its id or file. */
export function nameFilter(text: string): (entry: IndexedEntry) => boolean {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  return ({ title, tags, id, file }) => {
    const name = `${title} ${tags.join(' ')}`.toLowerCase();
    return words.every((word) => name.includes(word)) || [id, file].includes(text.trim());
  };
}

function sortEntries(snapshot: Snapshot, all: IndexedEntry[], sort: string): IndexedEntry[] {
  if (sort === 'title') return all.sort((a, b) => a.title.localeCompare(b.title));
  const sent = ({ id }: IndexedEntry): number =>
    sort === 'sent' ? snapshot.traces.listSendings(id).length : 0;
  return all.sort((a, b) => sent(b) - sent(a) || compareText(snapshot.findDay(b), snapshot.findDay(a)));
}

export function getEntry(snapshot: Snapshot, { id }: Pick<RouteQuery, 'id'>) {
  const { project, index, traces } = snapshot;
  const found = snapshot.requireEntry(id);
  const { file, source, tags, keywords, entities, always } = found;
  const { text, changes, gone } = snapshot.api.read(found.id);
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
    version: hashText(text),
    body: body.trim(),
    origin: textOf(data.origin),
    evidence:
      textOf(data.evidence) && `${textOf(data.evidence)}${data.evidenceUnverified ? ' (unverified)' : ''}`,
    description: found.description,
    pack: found.pack,
    keys: { ...mapScopeKeys((key) => found[key]), ...scopeAfterMoves(found), tags, keywords, entities },
    always,
    block: Boolean(found.block),
    requires: found.requires ?? [],
    triggers: listTriggers(index, found),
    changes,
    gone,
    sessions: found.sessions.length,
    canWrite: isOptedIn(project) && (isInStore({ source }) || isUnconfirmed({ source })),
    onlySearched: whyOnlySearched(index, found),
    sent: {
      total: sendings.length,
      latest: sendings.slice(0, MAX_LISTED).map((one) => ({ ...one, occasion: EVENT_LABELS[one.event] })),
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
  index: Index,
  entry: IndexedEntry,
): { heading: string; startLine: number; written?: Triggers }[] {
  const isWanted = needsTriggers(index, entry);
  return index
    .sectionsOf(entry)
    .map(({ number, heading, startLine }) => ({ heading, startLine, written: index.triggers(number) }))
    .filter(({ written }) => written || isWanted);
}
