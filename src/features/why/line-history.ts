import { parsePatch } from 'diff';
import { type AddedLine, addedLines, parsePatches } from '../../base/git/diff';
import { stagedChanges } from '../../base/git/files';
import { readInWorkTree } from '../../base/git/guard';
import { LOG, loggedCommits } from '../../base/git/log';
import { literal, tryGit } from '../../base/git/run';
import { isCommitted } from '../../base/git/work-tree';
import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { count } from '../../base/util/text';
import type { FileAttribution } from '../../core/entries/entry';
import type { Explained, Library, Shelved } from '../../core/history/library';
import { fromRanges, hasUnmarked, markOf, splitMarks, writersOf } from '../../core/history/lines';
import { filesOf, type Match } from '../../core/history/match';

export interface Lines {
  file: string;
  first: number;
  last: number;
}

/** `writers` counts, by `agent/model`, how many of the requested lines an agent wrote in this commit. */
export type LineCommit = Explained & { writers?: Record<string, number> };

const MAX_COMMITS = 200;

/** Finds the commits that changed these lines of the work tree, following renames, newest first. */
export function historyOfLines(library: Library, asked: Lines): { commits: LineCommit[]; notes: string[] } {
  const { root } = library.project;
  const { lines, uncommitted } = linesAtHead(root, asked);
  const notes =
    uncommitted > 0
      ? [`${count(uncommitted, 'line')} of these ${uncommitted > 1 ? 'are' : 'is'} not committed yet.`]
      : [];
  if (!lines) return { commits: [], notes };
  const flags = ['--format=%H', '-M', '--no-ext-diff', '--no-textconv', '--src-prefix=a/', '--dst-prefix=b/'];
  const range = `-L${lines.first},${lines.last}:${lines.file}`;
  const patches = parsePatches(tryGit(root, [...LOG, `-${MAX_COMMITS}`, ...flags, range, 'HEAD']) ?? '');
  const patched = [...patches.keys()].filter((sha) => sha && patches.get(sha)?.length);
  const changing = loggedCommits(root, patched);
  const namesIn = (sha: string): string[] =>
    unique(patches.get(sha)?.flatMap(({ file, from }) => (from ? [file, from] : [file])) ?? []);
  const shas = changing.map(({ sha }) => sha);
  const whole = addedLines(root, shas, unique(shas.flatMap(namesIn)));
  const commits = library.explain(changing).map((commit): LineCommit => {
    const { file = '', added = [] } = patches.get(commit.sha)?.[0] ?? {};
    const all = whole.get(commit.sha)?.get(file) ?? [];
    const files = namesIn(commit.sha);
    const summaries = behind(about(commit.summaries, files), files, added, all);
    const others = new Set(
      commit.summaries.filter((one) => !summaries.includes(one)).map(({ summary }) => summary.id),
    );
    const learned = commit.learned.filter(({ summary = '' }) => !others.has(summary));
    return { ...commit, files, summaries, learned, writers: writersAmong(summaries, file, added, all) };
  });
  return { commits, notes };
}

/** Narrows a squash's summaries to those of commits that touched the file. */
function about(summaries: Match<Shelved>[], names: string[]): Match<Shelved>[] {
  return summaries.filter(
    ({ summary, via }) => via === 'hash' || filesOf(summary).some((file) => names.includes(file)),
  );
}

/** Narrows a squash's summaries to those of commits that wrote these lines, or the lines they replaced. */
function behind(
  summaries: Match<Shelved>[],
  names: string[],
  lines: AddedLine[],
  all: AddedLine[],
): Match<Shelved>[] {
  const [wanted, kept] = [new Set(lines.map(markOf)), new Set(all.map(markOf))];
  const rowOf = ({ summary }: Match<Shelved>): FileAttribution | undefined =>
    summary.work?.attribution.find(({ file }) => names.includes(file));
  const marksIn = (match: Match<Shelved>): string[] => splitMarks(rowOf(match)?.marks);
  const writers = summaries.filter((match) => marksIn(match).some((mark) => wanted.has(mark)));
  const written = new Set(writers.flatMap((match) => fromRanges(rowOf(match)?.added)));
  const isPossible = (match: Match<Shelved>): boolean => {
    const row = rowOf(match);
    const wasReplaced =
      marksIn(match).some((mark) => !kept.has(mark)) && fromRanges(row?.added).some((n) => written.has(n));
    return !row || hasUnmarked(row) || wasReplaced;
  };
  return writers.length === 0
    ? summaries
    : summaries.filter((match) => writers.includes(match) || isPossible(match));
}

function writersAmong(
  summaries: Match<Shelved>[],
  file: string,
  lines: AddedLine[],
  all: AddedLine[],
): LineCommit['writers'] {
  const rows = summaries.flatMap(
    ({ summary }) => summary.work?.attribution.filter((row) => row.file === file) ?? [],
  );
  const writers = rows.map((row) => writersOf(row, all)).find(Boolean);
  const counts: Record<string, number> = {};
  for (const by of lines.flatMap(({ number }) => writers?.get(number) ?? []))
    counts[by] = (counts[by] ?? 0) + 1;
  return writers && counts;
}

const MAX_FILE_BYTES = 100 * 1024 * 1024;

/** Maps lines to HEAD, where uncommitted edits above them change their numbers, and a rename their file. */
function linesAtHead(
  root: string,
  { file, first, last: wanted }: Lines,
): { lines?: Lines; uncommitted: number } {
  const text = readInWorkTree(root, file, MAX_FILE_BYTES)?.toString();
  if (text === undefined)
    throw new HeedError(
      'not-found',
      `${file} is no file in the work tree, so it has no lines. Give its name alone.`,
    );
  const total = text ? text.replace(/\n$/, '').split('\n').length : 0;
  if (first < 1 || first > total || wanted < first)
    throw new HeedError(
      'invalid-input',
      `${file} has ${count(total, 'line')}. Give FILE:LINE or FILE:FIRST-LAST inside that, or the file alone.`,
    );
  const last = Math.min(wanted, total);
  const from = nameAtHead(root, file);
  if (!from) return { uncommitted: last - first + 1 };
  const flags = ['-p', '-U0', '-M', '--ignore-cr-at-eol'];
  const diff = tryGit(root, ['diff-index', ...flags, 'HEAD', '--', literal(file), literal(from)]) ?? '';
  let uncommitted = 0;
  const moved = { first, last };
  for (const hunk of parsePatch(diff).flatMap(({ hunks }) => hunks)) {
    const { oldStart: oldFirst, newStart: newFirst } = hunk;
    const [oldEnd, newEnd] = [oldFirst + hunk.oldLines, newFirst + hunk.newLines];
    uncommitted += Math.max(0, Math.min(newEnd, last + 1) - Math.max(newFirst, first));
    if (first >= newFirst) moved.first = first >= newEnd ? first - newEnd + oldEnd : oldFirst;
    if (last >= newFirst) moved.last = last >= newEnd ? last - newEnd + oldEnd : oldEnd - 1;
  }
  return { lines: moved.first <= moved.last ? { file: from, ...moved } : undefined, uncommitted };
}

/** The file's own name, or its old one while its rename is only staged. Undefined if it is new. */
export function nameAtHead(root: string, file: string): string | undefined {
  if (isCommitted(root, file)) return file;
  return stagedChanges(root).find(({ to }) => to === file)?.from;
}
