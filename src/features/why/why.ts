/* Answers `heed why`: the wisdom about a file, lines, a commit or an entry, and the commits behind it. */
import path from 'node:path';
import { resolveCommit } from '../../base/git/commits';
import { MAX_LOG_COMMITS, readGitLog, readShallowEdge } from '../../base/git/log';
import { type GitProject, STORE } from '../../base/project/project';
import { tryStat } from '../../base/util/files';
import { compareText } from '../../base/util/text';
import type { Entry, WorkFacts } from '../../core/entries/entry';
import { isUnconfirmed } from '../../core/entries/source-traits';
import { listAgents } from '../../core/history/agents';
import { EntryLibrary, type EntryOnAnyBranch } from '../../core/history/library';
import type { MatchMethod } from '../../core/history/match';
import type { Index } from '../../core/index/reader';
import { createEntryFilter, parseDay } from '../../core/search/filters';
import {
  parseCommitMessage,
  REMARK_TRAILERS,
  readMessageProse,
  type Trailer,
} from '../../core/sources/trailers';
import { CodeReader } from '../../core/staleness/reader';
import { checkStaleness, type Staleness } from '../../core/staleness/stale';
import { codeFiles } from '../../core/store/summaries';
import { gatherHistory, gatherLineRows, type TargetHistory } from './gather';
import type { LineCommit } from './line-history';
import { listLineRows, type WhyLine } from './line-rows';
import type { Migration } from './migrations';
import { resolveTarget, type WhyTarget } from './target';

export interface WhyOptions {
  kind?: string;
  /** Part of the author's name or email address. */
  author?: string;
  agent?: string;
  since?: string;
  /** Only the entries with this tag, and the commits behind them. */
  tag?: string;
  /** Adds a row for each line of the file. */
  lines?: boolean;
  /** The commit at which the file is read. It implies `lines`. */
  at?: string;
  /** Includes superseded, resolved and disputed entries. */
  all?: boolean;
  /** If the target is an entry, leaves out the entries that it is linked to. */
  alone?: boolean;
  limit?: number;
}

export interface WhyEntry
  extends Pick<Entry, 'id' | 'kind' | 'title' | 'source' | 'status' | 'created' | 'supersedes' | 'related'>,
    Staleness {
  file: string | null;
  /** The commit that taught it, if that is among the commits. */
  commit?: string;
  text: string;
}

export interface WhySummary extends Pick<Entry, 'id' | 'title' | 'sessions'>, Partial<WorkFacts> {
  file: string | null;
  /** The commit that has the file, if this work tree does not. */
  at?: string;
  via: MatchMethod;
  sections: { heading: string; text: string }[];
}

export interface WhyCommit
  extends Pick<LineCommit, 'sha' | 'subject' | 'author' | 'authored' | 'files' | 'writers'> {
  /** Its summary's file. After a squash, the latest of `summaries`. */
  summary: string | null;
  summaries: WhySummary[];
  agents: string[];
  /** The ids of the wisdom that it taught, whatever their status. */
  learned: string[];
  /** Its message without the trailers, and those trailers that are about the commit itself. */
  body: string;
  remarks: Trailer[];
}

export interface WhyAnswer {
  target: { type: WhyTarget['type']; name: string };
  entries: WhyEntry[];
  commits: WhyCommit[];
  /** Only if they were asked for. `limit` does not apply to them. */
  lines?: WhyLine[];
  /** Only for a table, a column or another entity. */
  migrations?: Migration[];
  /** How many there are before `limit`. */
  total: { entries: number; commits: number };
  shallow: boolean;
  /** What the answer leaves out, or cannot see. */
  notes: string[];
}

const RECENT = 20;

/** `cwd` is where a relative path in `name` starts. */
export function answerWhy(
  project: GitProject,
  index: Index,
  cwd: string,
  name = '',
  options: WhyOptions = {},
): WhyAnswer {
  const ends = tryStat(path.resolve(cwd, name)) ? [] : name.split(/\.{2,3}/);
  const tips = (options.at ? [options.at] : ends).flatMap(
    (end) => (/^[\w~^@/.-]+$/.test(end) && resolveCommit(project.root, end)) || [],
  );
  const library = new EntryLibrary(project, index, tips);
  const { kind, author, agent, tag, all, limit = MAX_LOG_COMMITS } = options;
  const since = options.since === undefined ? '' : parseDay(options.since);
  const { type, ...found } = gather(library, cwd, name, options);
  const kept = filterHistory(project, found, {
    kind,
    author,
    agent,
    since,
    tag,
    all: all || type === 'entry',
  });

  const edge = readShallowEdge(project);
  const teachers = new Map(
    found.commits.toReversed().flatMap(({ sha, learned }) => learned.map(({ id }) => [id, sha])),
  );
  const reader = new CodeReader(project.root);
  const notes = [
    ...(found.notes ?? []),
    ...(found.commits.length >= MAX_LOG_COMMITS && !found.lines
      ? [`Only the latest ${MAX_LOG_COMMITS} commits were looked at.`]
      : []),
    ...(edge.size > 0 ? [shallowNote(found.commits.find(({ sha }) => edge.has(sha)))] : []),
  ];
  return {
    target: { type, name },
    entries: kept.entries
      .slice(0, limit)
      .map((entry) => toWhyEntry(library, reader, entry, teachers.get(entry.id))),
    commits: kept.commits.slice(0, limit).map((commit) => toWhyCommit(library, commit)),
    lines: kept.lines,
    migrations: kept.migrations,
    total: { entries: kept.entries.length, commits: kept.commits.length },
    shallow: edge.size > 0,
    notes,
  };
}

function gather(
  library: EntryLibrary,
  cwd: string,
  name: string,
  { kind, author, agent, since, tag, lines, at, all, alone, limit = RECENT }: WhyOptions,
): TargetHistory & Pick<WhyTarget, 'type'> {
  if (lines || at !== undefined)
    return { type: 'lines', ...gatherLineRows(listLineRows(library, cwd, name, at)) };
  const target: WhyTarget =
    tag && !name.trim()
      ? { type: 'tag', entries: library.index.entries().filter(createEntryFilter({ tag, all: true })) }
      : resolveTarget(library, cwd, name);
  const isGlance = target.type === 'recent' && !(kind || author || agent || since);
  const most = isGlance ? limit : MAX_LOG_COMMITS;
  return { type: target.type, ...gatherHistory(library, target, { all, alone, most }) };
}

function shallowNote(oldest: LineCommit | undefined): string {
  const blame = oldest
    ? ` It ends at ${oldest.sha.slice(0, 7)}, which stands in for all earlier commits and may not have made this change.`
    : '';
  return `This is a shallow clone, so older commits and their trailers cannot be seen.${blame} \`git fetch --unshallow\` gets them.`;
}

/** Applies the filters. Active entries come first, and then the newest, by day and then by commit. */
function filterHistory(
  project: GitProject,
  found: TargetHistory,
  { kind, author, agent, since = '', tag, all }: WhyOptions,
): TargetHistory {
  const holds = (text: string, part = ''): boolean => text.toLowerCase().includes(part.toLowerCase());
  const isByAuthor = (commit: Pick<LineCommit, 'author' | 'email'>): boolean =>
    holds(`${commit.author} <${commit.email}>`, author);
  const hasTag = createEntryFilter({ tag, all: true });
  const taggedFiles = new Set(found.entries.filter(hasTag).map(({ file }) => file));
  // A commit that only shares an entry's file is no part of the feature, but one that also changes code is.
  const isTagged = ({ learned, summaries, files }: LineCommit): boolean =>
    [...learned, ...summaries.map(({ summary }) => summary)].some(hasTag) ||
    (files.some((file) => taggedFiles.has(file)) && codeFiles({ files }).length > 0);
  const commits = found.commits.filter(
    (commit) =>
      (!tag || isTagged(commit)) &&
      commit.authored >= since &&
      isByAuthor(commit) &&
      (!agent || listAgents(commit).some((name) => holds(name, agent))) &&
      (!kind ||
        (kind === 'summary'
          ? commit.summaries.length > 0
          : commit.learned.some((entry) => entry.kind === kind))),
  );
  const learnedIds = (some: LineCommit[]): string[] =>
    some.flatMap(({ learned }) => learned.map(({ id }) => id));
  const order = new Map(Array.from(learnedIds(commits), (id, i) => [id, i] as const).reverse());
  const linked = new Set(learnedIds(found.commits));
  const added =
    author && !agent
      ? readGitLog(project.root, ['--diff-filter=A', 'HEAD', '--', STORE]).filter(isByAuthor)
      : [];
  const written = new Set(added.flatMap(({ files }) => files));
  const isTheirs = ({ id, file }: EntryOnAnyBranch): boolean =>
    !(author || agent) || order.has(id) || (!linked.has(id) && written.has(file));
  const entries = [...new Map(found.entries.map((entry) => [entry.id, entry])).values()]
    .filter(
      (entry) =>
        !isUnconfirmed(entry) && (all || entry.status === 'active') && (kind ?? entry.kind) === entry.kind,
    )
    .filter((entry) => entry.created >= since && isTheirs(entry) && hasTag(entry))
    .sort(
      (a, b) =>
        Number(a.status !== 'active') - Number(b.status !== 'active') ||
        compareText(b.created, a.created) ||
        (order.get(a.id) ?? order.size) - (order.get(b.id) ?? order.size),
    );
  const shas = new Set(commits.map(({ sha }) => sha));
  const isKept = ({ commit }: { commit: string | null }): boolean =>
    commit ? shas.has(commit) : !(kind || author || agent || tag);
  const isByAgent = (row: WhyLine): boolean =>
    !agent || [row.agent ?? '', ...row.possibleAgents].some((name) => holds(name, agent));
  const lines = found.lines?.filter((row) => isKept(row) && isByAgent(row));
  return { entries, commits, lines, migrations: found.migrations?.filter(isKept) };
}

function toWhyEntry(
  library: EntryLibrary,
  reader: CodeReader,
  entry: EntryOnAnyBranch,
  commit?: string,
): WhyEntry {
  const { id, kind, title, file, source, status, created, supersedes, related } = entry;
  // Code that only another branch has is not gone.
  const staleness =
    'sections' in entry ? { stale: false, gone: false, changes: [] } : checkStaleness(reader, entry);
  const origin = { file: file || null, source, commit: commit ?? (entry.commit || undefined) };
  const text = library.fullText(entry);
  return { id, kind, title, ...origin, status, created, supersedes, related, ...staleness, text };
}

function toWhyCommit(library: EntryLibrary, commit: LineCommit): WhyCommit {
  const { sha, subject, author, authored, files, writers, body } = commit;
  const summaries = commit.summaries.map(({ summary, via }): WhySummary => {
    const { id, title, file, sessions, work } = summary;
    const sections = library.sectionsOf(summary).map(({ heading, text }) => ({ heading, text }));
    const attribution = work?.attribution.map(({ marks: _, ...row }) => row);
    const at = 'at' in summary ? summary.at : undefined;
    return { id, title, file: file || null, at, via, sessions, ...work, attribution, sections };
  });
  return {
    sha,
    subject,
    summary: summaries.findLast(({ file }) => file)?.file ?? null,
    author,
    authored,
    agents: listAgents(commit),
    learned: commit.learned.map(({ id }) => id),
    body: readMessageProse(body),
    remarks: parseCommitMessage(body)
      .blocks.flat()
      .filter(({ key }) => REMARK_TRAILERS.includes(key)),
    files,
    writers,
    summaries,
  };
}
