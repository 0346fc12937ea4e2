import { blobsOf } from '../../base/git/blobs';
import { resolveCommit } from '../../base/git/commits';
import { type Logged, loggedCommits, logOf, logOfFile, MAX_LOG } from '../../base/git/log';
import { literal } from '../../base/git/run';
import { unique } from '../../base/util/collections';
import { type Entry, isSendableKind } from '../../core/entries/entry';
import { isUnconfirmed, sourceTraits } from '../../core/entries/source-traits';
import type { Library, Shelved } from '../../core/history/library';
import { filesOf } from '../../core/history/match';
import { commitsIn, revisionsOfBranch } from '../../core/history/range';
import { type IndexedEntry, KEY } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { compileGlob } from '../../core/scope/compile';
import { foldersOf, matchesGlob, matchesPath } from '../../core/scope/rules';
import { entryFilter } from '../../core/search/filters';
import { followed, splitSymbol } from '../../core/staleness/citation';
import { locatorOf, type Span } from '../code/locate';
import { historyOfLines, type LineCommit, type Lines } from './line-history';
import { names, type Target } from './target';

/** The entries and commits that bear on a target, before any filter. Commits are newest first. */
export interface Gathered {
  entries: Shelved[];
  commits: LineCommit[];
  notes?: string[];
}

/** Limits the files on one command line, and the length of a chain of entries. */
const MAX_NAMED = 200;

const isKnowledge = ({ kind, source }: Entry): boolean => !isUnconfirmed({ source }) && isSendableKind(kind);

/** With `all`, entries that are no longer sent are looked for too. */
export function gather(
  library: Library,
  target: Target,
  { all = false, alone = false, most = MAX_LOG },
): Gathered {
  const { project, index } = library;
  const { root } = project;
  const log = (...args: string[]): LineCommit[] => library.explain(logOf(root, [`-${most}`, ...args]));
  const taught = (commits: LineCommit[]): Gathered => ({
    commits,
    entries: commits.flatMap(({ learned }) => learned),
  });
  const lyingAt = (place: string): IndexedEntry[] =>
    index
      .entries()
      .filter(isKnowledge)
      .filter(entryFilter({ path: place, all: true }));
  /** Adds what the commits taught about this place or no place. The index lacks other branches' entries. */
  const withTaught = (place: string, scoped: Shelved[], commits: LineCommit[]): Gathered => {
    const liesThere = entryFilter({ path: place, all: true });
    const isAbout = (entry: Shelved): boolean =>
      entry.source === 'trailer' ||
      entry.paths.length + entry.symbols.length === 0 ||
      ('sections' in entry && liesThere(entry));
    return { commits, entries: [...scoped, ...taught(commits).entries.filter(isAbout)] };
  };
  switch (target.type) {
    case 'recent':
      return recent(library, log('HEAD', '--'));
    case 'file': {
      const { file, atHead } = target;
      const { own, notes } = untilCopied(root, logOfFile(root, atHead));
      const commits = library.explain(own);
      // History knows the file's older names, however long ago it was renamed.
      const scoped = unique([file, ...commits.flatMap(({ files }) => files)]).flatMap((name) =>
        all ? lyingAt(`/${name}`) : scopedTo(index, name),
      );
      return { ...withTaught(`/${file}`, scoped, commits), notes };
    }
    case 'folder': {
      if (target.file === '.') return recent(library, log('HEAD', '--'));
      const named = index.entries().filter((entry) => names(entry, target.file));
      const place = `${target.file}/`;
      return withTaught(place, [...lyingAt(place), ...named], log('HEAD', '--', literal(target.file)));
    }
    case 'lines': {
      const { commits, notes } = historyOfLines(library, target);
      const own = taught(commits).entries;
      const scoped = all ? lyingAt(`/${target.file}`) : scopedTo(index, target.file);
      const locate = locatorOf(root, target.file);
      const isAbout = (entry: Shelved): boolean =>
        (own.includes(entry) || entry.file !== '') && governs(entry, target, locate);
      return { ...withTaught(`/${target.file}`, scoped.filter(isAbout), commits), notes };
    }
    case 'commit':
      return taught(library.explain(loggedCommits(root, [resolveCommit(root, target.name) ?? ''])));
    case 'range':
      return taught(library.explain(commitsIn(root, target.name).slice(0, most)));
    case 'branch': {
      const revisions = revisionsOfBranch(root, target.name);
      const own = revisions.length > 0 ? log(...revisions, '--') : [];
      const isShown = (summary: Shelved): boolean =>
        own.some(({ summaries }) => summaries.some((one) => one.summary.id === summary.id));
      const landed = library
        .summaries()
        .filter((one) => one.work?.branch === target.name.replace(/^origin\//, '') && !isShown(one));
      return taught(newestFirst([...own, ...commitsBehind(library, landed)]));
    }
    case 'entity':
      return { entries: target.entries, commits: commitsBehind(library, target.entries) };
    case 'entry': {
      const chain = alone ? target.entries : chainOf(index, target.entries);
      return {
        entries: chain.filter(({ kind }) => kind !== 'summary'),
        commits: commitsBehind(library, chain),
      };
    }
  }
}

/** `git log --follow` treats a copy as a rename, but the original's history is not about the copy. */
function untilCopied(root: string, followed: Logged[]): { own: Logged[]; notes: string[] } {
  for (const [i, { sha, files }] of followed.entries()) {
    const [before] = followed[i + 1]?.files ?? [];
    if (before && !files.includes(before) && blobsOf(root, [`${sha}:${before}`])[0] !== undefined)
      return {
        own: followed.slice(0, i + 1),
        notes: [`It began in ${sha.slice(0, 7)} as a copy of ${before}.`],
      };
  }
  return { own: followed, notes: [] };
}

/** Wisdom need not belong to a commit, so entries from the same days count as recent too. */
function recent({ index }: Library, commits: LineCommit[]): Gathered {
  const from = commits.at(-1)?.authored.slice(0, 10) ?? '';
  const loose = index
    .entries()
    .filter((entry) => isKnowledge(entry) && entry.file && entry.created && entry.created >= from);
  return { commits, entries: [...commits.flatMap(({ learned }) => learned), ...loose] };
}

/** The entries that a hook finds for this path, and those whose content triggers apply to the file. */
function scopedTo(index: Index, file: string): IndexedEntry[] {
  const byPath = foldersOf(file)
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
function governs(entry: Shelved, { file, first, last }: Lines, locate: (name: string) => Span[]): boolean {
  const { paths, symbols } = followed(entry);
  const own = symbols.map(splitSymbol).flatMap(([owner, name]) => (owner === file && name ? [name] : []));
  if (own.length === 0 || paths.some((glob) => compileGlob(glob).some((one) => matchesGlob(one, file))))
    return true;
  return own
    .map((name) => locate(name))
    .some((spans) => spans.length === 0 || spans.some((span) => span.first <= last && first <= span.last));
}

/** Follows `supersedes` and `related` both ways from these entries, and from a summary to its wisdom. */
function chainOf(index: Index, start: IndexedEntry[]): IndexedEntry[] {
  const all = index.entries().filter((entry) => !isUnconfirmed(entry));
  const linking = all.filter(({ supersedes, related }) => supersedes.length + related.length > 0);
  const namesOf = ({ id, file, alias, title }: Entry): string[] =>
    [id, file, alias ?? '', title].filter(Boolean);
  const linksOf = ({ supersedes, related }: Entry): string[] => [...supersedes, ...related];
  const chain = new Set([
    ...start,
    ...start.flatMap(({ kind, id }) => (kind === 'summary' ? index.listed(KEY.learned(id)) : [])),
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
function commitsBehind(library: Library, entries: Shelved[]): LineCommit[] {
  const { root } = library.project;
  const summaries = entries.flatMap((entry) =>
    entry.kind === 'summary' ? entry : (library.index.find(entry.summary ?? '') ?? []),
  );
  const touching = (files: string[], ...flags: string[]): Logged[] => {
    const paths = unique(files).slice(0, MAX_NAMED).map(literal);
    return paths.length > 0 ? logOf(root, [`-${MAX_LOG}`, ...flags, 'HEAD', '--', ...paths]) : [];
  };
  const files = entries.flatMap(({ file, kind, source }) =>
    file && kind !== 'summary' && !sourceTraits({ source }).isPortable ? file : [],
  );
  const changing = files.length === 1 ? touching(files, '-M', '--follow') : touching(files);
  const stating = entries.flatMap(({ file, commit }) => (file ? [] : commit));
  const summarised = library
    .explain(touching(summaries.flatMap((summary) => filesOf(summary).slice(0, 5))))
    .filter((commit) =>
      commit.summaries.some(({ summary }) => summaries.some(({ id }) => id === summary.id)),
    );
  const shas = unique([...changing, ...summarised].map(({ sha }) => sha).concat(stating));
  return newestFirst(library.explain(loggedCommits(root, shas)));
}

function newestFirst(commits: LineCommit[]): LineCommit[] {
  return [...new Map(commits.map((commit) => [commit.sha, commit])).values()].sort(
    (a, b) => b.committedAt - a.committedAt,
  );
}
