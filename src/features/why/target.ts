import path from 'node:path';
import { resolveCommit } from '../../base/git/commits';
import { trackedFiles } from '../../base/git/files';
import { GIT_LOG } from '../../base/git/log';
import { literalPath, tryGit } from '../../base/git/run';
import { projectPath } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { pathInside, realPath, tryStat } from '../../base/util/files';
import { correctTypo } from '../../base/util/typos';
import type { Entry } from '../../core/entries/entry';
import { isInStore } from '../../core/entries/source-traits';
import type { EntryLibrary } from '../../core/history/library';
import { listBranches, resolveMergedBranch } from '../../core/history/range';
import { type IndexedEntry, KEY } from '../../core/index/format';
import { splitSymbol } from '../../core/staleness/citation';
import { createLocator } from '../code/locate';
import { nameAtHead } from './line-history';
import { findMigrations, type MigrationLine } from './migrations';

export type WhyTarget =
  | { type: 'recent' }
  /** `atHead` differs from `file` only while a rename is staged. */
  | { type: 'file'; file: string; atHead: string }
  | { type: 'folder'; file: string }
  | { type: 'lines'; file: string; first: number; last: number; symbol?: string }
  | { type: 'commit' | 'branch' | 'range'; name: string }
  | { type: 'entry' | 'tag'; entries: IndexedEntry[] }
  | { type: 'entity'; name: string; entries: IndexedEntry[]; migrations: MigrationLine[] };

const FORMS =
  "Give a file, a folder, FILE:LINE, FILE:FIRST-LAST, FILE::SYMBOL, a commit, a branch, A..B, a table, column or entity such as users.email, or an entry's id.";

/** Decides what a name stands for. Something in the work tree wins over a branch of the same name. */
export function resolveTarget(library: EntryLibrary, cwd: string, name = ''): WhyTarget {
  const { project, index } = library;
  if (!name.trim()) return { type: 'recent' };
  const isThere = (file: string): boolean => tryStat(path.join(project.root, file)) !== undefined;
  const place = resolvePlace(library, cwd, name, isThere);
  const entry = index.find(place?.type === 'file' ? place.file : name);
  if (entry && (!place || isInStore(entry))) return { type: 'entry', entries: [entry] };
  if (place) return place;
  const learned = index.listEntriesAt(KEY.learned(name.toLowerCase()));
  if (learned.length > 0) return { type: 'entry', entries: learned };
  const found = resolveRevision(library, name) ?? resolveEntity(library, name);
  const wasThere = (file: string): boolean =>
    Boolean(tryGit(project.root, [...GIT_LOG, '-1', '--format=%H', 'HEAD', '--', literalPath(file)]));
  const target = found ?? resolvePlace(library, cwd, name, wasThere);
  if (target) return target;
  const hint = resolveCommit(project.root, 'HEAD') ? suggestName(library, name) : 'There is no commit yet. ';
  throw new HeedError('not-found', `Nothing here is called "${name}". ${hint}${FORMS}`);
}

/** Reads a name as a file, a folder or some lines, among the paths for which `exists` holds. */
export function resolvePlace(
  { project }: EntryLibrary,
  cwd: string,
  name: string,
  exists: (file: string) => boolean,
): WhyTarget | undefined {
  const find = (written: string): string | undefined => {
    if (pathInside(realPath(path.resolve(cwd, written)), project.root) === '') return '.';
    return [cwd, project.root].flatMap((base) => projectPath(project, written, base) ?? []).find(exists);
  };
  const whole = find(name);
  if (whole && tryStat(path.join(project.root, whole))?.isDirectory()) return { type: 'folder', file: whole };
  if (whole) return { type: 'file', file: whole, atHead: nameAtHead(project.root, whole) ?? whole };
  const [, before, first, last = first] = /^(.+?)(?::|#L)(\d+)(?:[-,]L?(\d+)|:\d+)?$/.exec(name) ?? [];
  const [owner, symbol] = splitSymbol(name);
  const file = before || symbol ? find(before ?? owner) : undefined;
  if (!file) return undefined;
  if (before) return { type: 'lines', file, first: Number(first), last: Number(last) };
  const [lines] = createLocator(project.root, file)(symbol ?? '');
  if (lines) return { type: 'lines', file, ...lines, symbol };
  throw new HeedError('not-found', `${file} does not define ${symbol}. Give the file alone, or FILE:LINE.`);
}

function resolveRevision(library: EntryLibrary, name: string): WhyTarget | undefined {
  const { root } = library.project;
  const branches = listBranches(root);
  const branch = [name, `origin/${name}`, name.replace(/^(?:refs\/)?heads\//, '')].find((one) =>
    branches.includes(one),
  );
  if (branch) return { type: 'branch', name: branch };
  if (name.includes('..') && name.split(/\.{2,3}/).every((end) => resolveCommit(root, end || 'HEAD')))
    return { type: 'range', name };
  if (resolveCommit(root, name)) return { type: 'commit', name };
  // Summaries remember a branch that was deleted, and a hash that was squashed away.
  const summaries = library.summaries();
  if (summaries.some(({ work }) => work?.branch === name) || resolveMergedBranch(root, name).length > 0)
    return { type: 'branch', name };
  const entries = summaries.filter(({ commit }) => name.length >= 7 && commit.startsWith(name));
  return entries.length > 0
    ? { type: 'entry', entries: entries.filter((entry) => 'number' in entry) }
    : undefined;
}

/** Whether an entry names this entity or symbol, or something inside it, as `users.email` is in `users`. */
export function namesEntity({ entities, symbols }: Entry, name: string): boolean {
  const wanted = name.toLowerCase().replace(/[./:]+$/, '');
  return [...entities, ...symbols.map((symbol) => splitSymbol(symbol).at(-1) ?? '')].some(
    (own) => own.toLowerCase().startsWith(wanted) && !/^[\w-]/.test(own.slice(wanted.length)),
  );
}

function resolveEntity({ project, index }: EntryLibrary, name: string): WhyTarget | undefined {
  const entries = /\w/.test(name) ? index.entries().filter((entry) => namesEntity(entry, name)) : [];
  const migrations = findMigrations(project.root, name);
  return entries.length + migrations.length > 0 ? { type: 'entity', name, entries, migrations } : undefined;
}

function suggestName({ project: { root }, index }: EntryLibrary, name: string): string {
  const wanted = name.replace(/:.*/, '');
  const files = trackedFiles(root);
  const known = [...files, ...listBranches(root), ...index.entries().flatMap(({ entities }) => entities)];
  const meant = files.find((file) => file.endsWith(`/${wanted}`)) ?? correctTypo(wanted, known);
  return meant ? `Did you mean ${meant}? ` : '';
}
