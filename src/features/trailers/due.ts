/* Decides which recorded wisdom belongs to the commit that git is about to make. */
import path from 'node:path';
import { resolveCommit } from '../../base/git/commits';
import { GIT_LOG, type LogCommit, readLogCommits } from '../../base/git/log';
import { gitOnStaged, splitFields, tryGit } from '../../base/git/run';
import { filterCommitted } from '../../base/git/work-tree';
import type { GitProject } from '../../base/project/project';
import { readText, tryStat } from '../../base/util/files';
import { compareText } from '../../base/util/text';
import { isInForce, isWisdom } from '../../core/entries/entry';
import { findCarriedEntries } from '../../core/history/carried';
import type { EntryLibrary, EntryOnAnyBranch } from '../../core/history/library';
import { scopeAfterMoves, splitSymbol } from '../../core/staleness/citation';
import { codeFiles, isShared } from '../../core/store/summaries';
import { compileFiles } from '../../core/triggers/compile';
import { type FileSet, holdsFile } from '../../core/triggers/matcher';

/** The commit that git has a message for, and has not made yet. */
export interface ComingCommit {
  subject: string;
  /** When git wrote the message's file. */
  at: number;
}

const ENTRY_ID = /^[a-z][a-z2-7]{11}$/;

/** The entries that the commit should carry, oldest first, and the ids of the shared ones that they retire. */
export function findDueWisdom(
  project: GitProject,
  library: EntryLibrary,
  coming: ComingCommit,
): { entry: EntryOnAnyBranch; retires: string[] }[] {
  const { root } = project;
  const head = resolveCommit(root, 'HEAD');
  const amended = head ? readLogCommits(root, [head]).filter((last) => isAmending(root, last, coming)) : [];
  if (amended[0]?.isMerge) return [];
  const parent = amended.length > 0 ? resolveCommit(root, 'HEAD^') : head;
  const files = codeFiles({ files: listStaged(root, parent) });
  if (files.length === 0) return [];

  const isCarriable = (entry: EntryOnAnyBranch): boolean =>
    isWisdom(entry.kind) && isInForce(entry) && isShared(entry.file) && ENTRY_ID.test(entry.id);
  const squashed = listSquashed(project);
  // A teammate's branch may have an entry's trailer and not its file.
  const inherited = library
    .explain([...amended, ...squashed])
    .flatMap(({ learned }) => learned)
    .filter((entry) => isCarriable(entry) || (squashed.length > 0 && entry.exported && isInForce(entry)));
  // Wisdom that names a summary was recorded for that commit.
  const loose = library.index.entries().filter((entry) => isCarriable(entry) && !entry.summary);
  const committed = filterCommitted(
    root,
    loose.map(({ file }) => file),
  );
  const since = readOwnLastCommitTime(root, parent);
  const recorded = loose.filter((entry) => !committed.has(entry.file) && isAbout(root, entry, files, since));
  const candidates = [...inherited, ...recorded];
  if (candidates.length === 0) return [];

  const carried = findCarriedEntries(root, ['--branches', ...(head ? [head] : [])]);
  const isKnownToOthers = (id: string): boolean =>
    ENTRY_ID.test(id) && (carried.has(id) || isInHistory(library, id));
  const due = candidates.filter((entry) => inherited.includes(entry) || !carried.has(entry.id));
  return [...new Map(due.map((entry) => [entry.id, entry])).values()]
    .sort((a, b) => compareText(a.created, b.created))
    .map((entry) => ({ entry, retires: entry.supersedes.filter(isKnownToOthers) }));
}

/** A commit that starts in the very second of the last one has its author date too. */
const SAME_MOMENT_MS = 2_000;

/** git does not tell its hooks of `--amend`, but it gives them the author date, which an amend keeps. */
function isAmending(root: string, last: LogCommit, coming: ComingCommit): boolean {
  const authored = Number(/^@(\d+)/.exec(process.env.GIT_AUTHOR_DATE ?? '')?.[1]) * 1000;
  if (authored !== Date.parse(last.authored)) return false;
  if (coming.subject === last.subject || listStaged(root, last.sha).length === 0) return true;
  // A script may give one date to all of its commits.
  const before = tryGit(root, [...GIT_LOG, '-1', '--skip=1', '--format=%at', last.sha, '--']);
  return coming.at - authored > SAME_MOMENT_MS && Number(before) * 1000 !== authored;
}

function listStaged(root: string, parent: string | undefined): string[] {
  const base = parent ?? tryGit(root, ['hash-object', '-t', 'tree', '--stdin'], '')?.trim() ?? '';
  return splitFields(gitOnStaged(root, ['diff-index', '--cached', '--name-only', '-z', base, '--']));
}

/** The commits that `git merge --squash` has staged. */
function listSquashed({ root, git }: GitProject): LogCommit[] {
  const shas = readText(path.join(git.dir, 'SQUASH_MSG'))?.match(/(?<=^commit )[0-9a-f]{40,64}/gm);
  return readLogCommits(root, shas ?? []);
}

function readOwnLastCommitTime(root: string, parent: string | undefined): number {
  const author = ['--no-use-mailmap', '-F', `--author=<${process.env.GIT_AUTHOR_EMAIL}>`];
  const log = parent && tryGit(root, [...GIT_LOG, '-1', '--format=%at', ...author, parent, '--']);
  return Number(log ?? 0) * 1000;
}

/** An entry that names files is about a change to one of them. Any other is about the work under way. */
function isAbout(root: string, entry: EntryOnAnyBranch, files: string[], since: number): boolean {
  const { paths, symbols } = scopeAfterMoves(entry);
  const owners = symbols.map(splitSymbol).flatMap(([owner, name]) => (name ? owner : []));
  if (paths.length + owners.length === 0)
    return (tryStat(path.join(root, entry.file))?.mtimeMs ?? 0) >= since;
  const scope = paths.length > 0 ? (compileFiles(paths) as FileSet) : undefined;
  return files.some((file) => owners.includes(file) || (scope && holdsFile(scope, file)));
}

function isInHistory({ project, index }: EntryLibrary, id: string): boolean {
  const file = index.find(id)?.file;
  return file === '' || (file !== undefined && filterCommitted(project.root, [file]).size > 0);
}
