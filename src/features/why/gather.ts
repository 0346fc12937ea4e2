import { readBlobTexts } from '../../base/git/blobs';
import { resolveCommit } from '../../base/git/commits';
import { type LogCommit, MAX_LOG_COMMITS, readFileLog, readGitLog, readLogCommits } from '../../base/git/log';
import { literalPath } from '../../base/git/run';
import { unique } from '../../base/util/collections';
import { type Entry, isSendableKind } from '../../core/entries/entry';
import { isUnconfirmed, sourceTraits } from '../../core/entries/source-traits';
import { findCarriedEntries } from '../../core/history/carried';
import type { EntryLibrary, EntryOnAnyBranch } from '../../core/history/library';
import { listSummaryFiles } from '../../core/history/match';
import { listCommitsInRange, resolveBranch } from '../../core/history/range';
import { type IndexedEntry, KEY } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { compileGlob } from '../../core/scope/compile';
import { listPathPrefixes, matchesGlob, matchesPath } from '../../core/scope/rules';
import { createEntryFilter } from '../../core/search/filters';
import { scopeAfterMoves, splitSymbol } from '../../core/staleness/citation';
import { createLocator, type Span } from '../code/locate';
import { type FileLines, type LineCommit, traceLines } from './line-history';
import type { LineRows, WhyLine } from './line-rows';
import { dateMigration, type Migration } from './migrations';
import { namesEntity, type WhyTarget } from './target';

/** The entries and commits that bear on a target, before any filter. Commits are newest first. */
export interface TargetHistory {
  entries: EntryOnAnyBranch[];
  commits: LineCommit[];
  notes?: string[];
  lines?: WhyLine[];
  migrations?: Migration[];
}

/** Limits the files on one command line, and the length of a chain of entries. */
const MAX_NAMED = 200;

const isKnowledge = ({ kind, source }: Entry): boolean => !isUnconfirmed({ source }) && isSendableKind(kind);

/** With `all`, entries that are no longer sent are looked for too. */
export function gatherHistory(
  library: EntryLibrary,
  target: WhyTarget,
  { all = false, alone = false, most = MAX_LOG_COMMITS },
): TargetHistory {
  const { project, index } = library;
  const { root } = project;
  const log = (...args: string[]): LineCommit[] => library.explain(readGitLog(root, [`-${most}`, ...args]));
  const taught = (commits: LineCommit[]): TargetHistory => ({
    commits,
    entries: commits.flatMap(({ learned }) => learned),
  });
  const lyingAt = (place: string): IndexedEntry[] =>
    index
      .entries()
      .filter(isKnowledge)
      .filter(createEntryFilter({ path: place, all: true }));
  /** Adds what the commits taught about this place or no place. The index lacks other branches' entries. */
  const withTaught = (place: string, scoped: EntryOnAnyBranch[], commits: LineCommit[]): TargetHistory => {
    const liesThere = createEntryFilter({ path: place, all: true });
    const isAbout = (entry: EntryOnAnyBranch): boolean =>
      entry.source === 'trailer' ||
      entry.paths.length + entry.symbols.length === 0 ||
      ('sections' in entry && liesThere(entry));
    return { commits, entries: [...scoped, ...taught(commits).entries.filter(isAbout)] };
  };
  switch (target.type) {
    case 'recent':
      return gatherRecent(library, log('HEAD', '--'));
    case 'file': {
      const { file, atHead } = target;
      const { own, notes } = stopAtCopy(root, readFileLog(root, atHead));
      const commits = library.explain(own);
      // History knows the file's older names, however long ago it was renamed.
      const scoped = unique([file, ...commits.flatMap(({ files }) => files)]).flatMap((name) =>
        all ? lyingAt(`/${name}`) : findScopedToFile(index, name),
      );
      return { ...withTaught(`/${file}`, scoped, commits), notes };
    }
    case 'folder': {
      if (target.file === '.') return gatherRecent(library, log('HEAD', '--'));
      const named = index.entries().filter((entry) => namesEntity(entry, target.file));
      const place = `${target.file}/`;
      return withTaught(place, [...lyingAt(place), ...named], log('HEAD', '--', literalPath(target.file)));
    }
    case 'lines': {
      const { commits, notes } = traceLines(library, target);
      const own = taught(commits).entries;
      const scoped = all ? lyingAt(`/${target.file}`) : findScopedToFile(index, target.file);
      const locate = createLocator(root, target.file);
      const isAbout = (entry: EntryOnAnyBranch): boolean =>
        (own.includes(entry) || entry.file !== '') && appliesToLines(entry, target, locate);
      return { ...withTaught(`/${target.file}`, scoped.filter(isAbout), commits), notes };
    }
    case 'commit':
      return taught(library.explain(readLogCommits(root, [resolveCommit(root, target.name) ?? ''])));
    case 'range':
      return taught(library.explain(listCommitsInRange(root, target.name).slice(0, most)));
    case 'branch': {
      const revisions = resolveBranch(root, target.name);
      const own = revisions.length > 0 ? log(...revisions, '--') : [];
      const isShown = (summary: EntryOnAnyBranch): boolean =>
        own.some(({ summaries }) => summaries.some((one) => one.summary.id === summary.id));
      const landed = library
        .summaries()
        .filter((one) => one.work?.branch === target.name.replace(/^origin\//, '') && !isShown(one));
      return taught(newestFirst([...own, ...findCommitsBehind(library, landed)]));
    }
    case 'entity':
      return gatherEntity(library, target);
    case 'tag':
      return { entries: target.entries, commits: findCommitsBehind(library, target.entries) };
    case 'entry': {
      const chain = alone ? target.entries : followLinks(index, target.entries);
      return {
        entries: chain.filter(({ kind }) => kind !== 'summary'),
        commits: findCommitsBehind(library, chain),
      };
    }
  }
}

/** The commits of the rows, and what they taught about this file or about no place. */
export function gatherLineRows({ file, lines, commits }: LineRows): TargetHistory {
  const liesThere = createEntryFilter({ path: `/${file}`, all: true });
  const entries = commits
    .flatMap(({ learned }) => learned)
    .filter((entry) => !entry.file || entry.paths.length + entry.symbols.length === 0 || liesThere(entry));
  const ids = new Set(entries.map(({ id }) => id));
  const rows = lines.map((row) => ({ ...row, learned: row.learned.filter((id) => ids.has(id)) }));
  return { entries, commits, lines: rows };
}

/** The entries that name it, and the migrations that touched it with what their commits taught about them. */
function gatherEntity(library: EntryLibrary, target: WhyTarget & { type: 'entity' }): TargetHistory {
  const { root } = library.project;
  const migrations = target.migrations
    .slice(0, MAX_NAMED)
    .map((one) => dateMigration(root, one, target.name));
  const migrating = library.explain(
    readLogCommits(root, unique(migrations.flatMap(({ commit }) => commit ?? []))),
  );
  const places = migrations.map(({ file }) => createEntryFilter({ path: `/${file}`, all: true }));
  const taught = migrating
    .flatMap(({ learned }) => learned)
    .filter(
      (entry) => entry.paths.length + entry.symbols.length === 0 || places.some((holds) => holds(entry)),
    );
  return {
    entries: [...target.entries, ...taught],
    commits: newestFirst([...migrating, ...findCommitsBehind(library, target.entries)]),
    migrations,
    notes:
      target.migrations.length > MAX_NAMED ? [`Only the latest ${MAX_NAMED} migrations were looked at.`] : [],
  };
}

/** `git log --follow` treats a copy as a rename, but the original's history is not about the copy. */
function stopAtCopy(root: string, followed: LogCommit[]): { own: LogCommit[]; notes: string[] } {
  for (const [i, { sha, files }] of followed.entries()) {
    const [before] = followed[i + 1]?.files ?? [];
    if (before && !files.includes(before) && readBlobTexts(root, [`${sha}:${before}`])[0] !== undefined)
      return {
        own: followed.slice(0, i + 1),
        notes: [`It began in ${sha.slice(0, 7)} as a copy of ${before}.`],
      };
  }
  return { own: followed, notes: [] };
}

/** Wisdom need not belong to a commit, so entries from the same days count as recent too. */
function gatherRecent({ index }: EntryLibrary, commits: LineCommit[]): TargetHistory {
  const from = commits.at(-1)?.authored.slice(0, 10) ?? '';
  const loose = index
    .entries()
    .filter((entry) => isKnowledge(entry) && entry.file && entry.created && entry.created >= from);
  return { commits, entries: [...commits.flatMap(({ learned }) => learned), ...loose] };
}

/** The entries that a hook finds for this path, and those whose content triggers apply to the file. */
function findScopedToFile(index: Index, file: string): IndexedEntry[] {
  const byPath = listPathPrefixes(file)
    .flatMap((folder) => [...index.rules('folder', folder), ...index.rules('hostFolder', folder)])
    .filter(({ rule }) => matchesPath(rule, file));
  const byContent = index
    .rules('content')
    .filter(({ rule }) => rule.within.some((glob) => matchesGlob(glob, file)));
  return [...byPath.sort((a, b) => b.rule.narrowness - a.rule.narrowness), ...byContent].flatMap(
    ({ entries }) => entries.map((number) => index.entry(number)),
  );
}

/** Whether an entry applies to the lines. One that is scoped to symbols applies only inside them. */
function appliesToLines(
  entry: EntryOnAnyBranch,
  { file, first, last }: FileLines,
  locate: (name: string) => Span[],
): boolean {
  const { paths, symbols } = scopeAfterMoves(entry);
  const own = symbols.map(splitSymbol).flatMap(([owner, name]) => (owner === file && name ? [name] : []));
  if (own.length === 0 || paths.some((glob) => compileGlob(glob).some((one) => matchesGlob(one, file))))
    return true;
  return own
    .map((name) => locate(name))
    .some((spans) => spans.length === 0 || spans.some((span) => span.first <= last && first <= span.last));
}

/** Follows `supersedes` and `related` both ways from these entries, and from a summary to its wisdom. */
function followLinks(index: Index, start: IndexedEntry[]): IndexedEntry[] {
  const all = index.entries().filter((entry) => !isUnconfirmed(entry));
  const linking = all.filter(({ supersedes, related }) => supersedes.length + related.length > 0);
  const namesOf = ({ id, file, alias, title }: Entry): string[] =>
    [id, file, alias ?? '', title].filter(Boolean);
  const linksOf = ({ supersedes, related }: Entry): string[] => [...supersedes, ...related];
  const chain = new Set([
    ...start,
    ...start.flatMap(({ kind, id }) => (kind === 'summary' ? index.listEntriesAt(KEY.learned(id)) : [])),
  ]);
  for (const entry of chain) {
    const [own, links] = [namesOf(entry), linksOf(entry)];
    const forth =
      links.length > 0 ? all.filter((other) => namesOf(other).some((name) => links.includes(name))) : [];
    const back = linking.filter((other) => linksOf(other).some((name) => own.includes(name)));
    for (const other of [...forth, ...back]) if (chain.size < MAX_NAMED) chain.add(other);
  }
  return [...chain];
}

/** The commits that taught these entries or that they summarise, and those that changed their files. */
function findCommitsBehind(library: EntryLibrary, entries: EntryOnAnyBranch[]): LineCommit[] {
  const { root } = library.project;
  const summaries = entries.flatMap((entry) =>
    entry.kind === 'summary' ? entry : (library.index.find(entry.summary ?? '') ?? []),
  );
  const touching = (files: string[], ...flags: string[]): LogCommit[] => {
    const paths = unique(files).slice(0, MAX_NAMED).map(literalPath);
    return paths.length > 0
      ? readGitLog(root, [`-${MAX_LOG_COMMITS}`, ...flags, 'HEAD', '--', ...paths])
      : [];
  };
  const files = entries.flatMap(({ file, kind, source }) =>
    file && kind !== 'summary' && !sourceTraits({ source }).isPortable ? file : [],
  );
  const changing = files.length === 1 ? touching(files, '-M', '--follow') : touching(files);
  const stating = entries.flatMap(({ file, commit }) => (file ? [] : commit));
  const carried = findCarriedEntries(root, ['HEAD']);
  const carrying = entries.flatMap(({ id }) => carried.get(id) ?? []);
  const summarised = library
    .explain(touching(summaries.flatMap((summary) => listSummaryFiles(summary).slice(0, 5))))
    .filter((commit) =>
      commit.summaries.some(({ summary }) => summaries.some(({ id }) => id === summary.id)),
    );
  const shas = unique([...changing, ...summarised].map(({ sha }) => sha).concat(stating, carrying));
  return newestFirst(library.explain(readLogCommits(root, shas)));
}

function newestFirst(commits: LineCommit[]): LineCommit[] {
  return [...new Map(commits.map((commit) => [commit.sha, commit])).values()].sort(
    (a, b) => b.committedAt - a.committedAt,
  );
}
