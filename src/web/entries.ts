import path from 'node:path';
import { currentBranch } from '../base/git/commits';
import { isGit, isOptedIn } from '../base/project/project';
import { compareText } from '../base/util/text';
import { isDraft } from '../core/entries/source-traits';
import type { IndexedEntry } from '../core/index/format';
import { createEntryFilter, type Filters, parseDay } from '../core/search/filters';
import type { Hit } from '../core/search/search';
import type { SearchResult } from '../features/search/search';
import { listInboxEntries } from './inbox';
import { findPending } from './learned';
import { type RouteQuery, type RowPage, takePage } from './query';
import { type EntryRow, toEntryRow } from './rows';
import type { Snapshot } from './snapshot';

type EntryPage = RowPage<EntryRow> & { warning?: string };

const MAX_HITS = 1_000;
const MAX_TAGS = 200;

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
    /** How many sections await triggers. */
    pending: [...snapshot.remember(findPending).values()].flat().length,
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
  const hasStatus = (entry: IndexedEntry): boolean => {
    if (status === 'pending') return snapshot.remember(findPending).has(entry.file);
    if (status === 'stale') return entry.status === 'active' && snapshot.staleness(entry).stale;
    return !status || entry.status === status;
  };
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
  for (const { id, excerpt, highlights, heading, startLine, endLine } of hits) {
    const entry = snapshot.requireEntry(id);
    const section = entry.sectionCount > 1 ? { heading, startLine, endLine } : undefined;
    if (!found.has(entry) && passes(entry)) found.set(entry, { excerpt, highlights, section });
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
