import { parsePatch } from 'diff';
import { type AddedLine, parsePatches, readAddedLines } from '../../base/git/diff';
import { stagedChanges } from '../../base/git/files';
import { readInWorkTree } from '../../base/git/guard';
import { GIT_LOG, readLogCommits } from '../../base/git/log';
import { literalPath, tryGit } from '../../base/git/run';
import { isCommitted } from '../../base/git/work-tree';
import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { formatCount } from '../../base/util/text';
import type { FileAttribution } from '../../core/entries/entry';
import type { EntryLibrary, EntryOnAnyBranch, ExplainedCommit } from '../../core/history/library';
import {
  findLineWriters,
  fromRanges,
  hasUnmarkedLines,
  markLine,
  splitMarks,
} from '../../core/history/line-marks';
import { listSummaryFiles, type SummaryMatch } from '../../core/history/match';

export interface FileLines {
  file: string;
  first: number;
  last: number;
}

/** `writers` counts, by `agent/model`, how many of the requested lines an agent wrote in this commit. */
export type LineCommit = ExplainedCommit & { writers?: Record<string, number> };

const MAX_COMMITS = 200;

/** Finds the commits that changed these lines of the work tree, following renames, newest first. */
export function traceLines(
  library: EntryLibrary,
  asked: FileLines,
): { commits: LineCommit[]; notes: string[] } {
  const { root } = library.project;
  const { lines, uncommitted } = mapLinesToHead(root, asked);
  const notes =
    uncommitted > 0
      ? [`${formatCount(uncommitted, 'line')} of these ${uncommitted > 1 ? 'are' : 'is'} not committed yet.`]
      : [];
  if (!lines) return { commits: [], notes };
  const flags = ['--format=%H', '-M', '--no-ext-diff', '--no-textconv', '--src-prefix=a/', '--dst-prefix=b/'];
  const range = `-L${lines.first},${lines.last}:${lines.file}`;
  const patches = parsePatches(tryGit(root, [...GIT_LOG, `-${MAX_COMMITS}`, ...flags, range, 'HEAD']) ?? '');
  const patched = [...patches.keys()].filter((sha) => sha && patches.get(sha)?.length);
  const changing = readLogCommits(root, patched);
  const namesIn = (sha: string): string[] =>
    unique(patches.get(sha)?.flatMap(({ file, from }) => (from ? [file, from] : [file])) ?? []);
  const shas = changing.map(({ sha }) => sha);
  const whole = readAddedLines(root, shas, unique(shas.flatMap(namesIn)));
  const commits = library.explain(changing).map((commit): LineCommit => {
    const { file = '', added = [] } = patches.get(commit.sha)?.[0] ?? {};
    const all = whole.get(commit.sha)?.get(file) ?? [];
    const files = namesIn(commit.sha);
    const summaries = filterByLines(filterByFile(commit.summaries, files), files, added, all);
    const others = new Set(
      commit.summaries.filter((one) => !summaries.includes(one)).map(({ summary }) => summary.id),
    );
    const learned = commit.learned.filter(({ summary = '' }) => !others.has(summary));
    return { ...commit, files, summaries, learned, writers: countWriters(summaries, file, added, all) };
  });
  return { commits, notes };
}

/** Narrows a squash's summaries to those of commits that touched the file. */
function filterByFile(
  summaries: SummaryMatch<EntryOnAnyBranch>[],
  names: string[],
): SummaryMatch<EntryOnAnyBranch>[] {
  return summaries.filter(
    ({ summary, via }) => via === 'hash' || listSummaryFiles(summary).some((file) => names.includes(file)),
  );
}

/** Narrows a squash's summaries to those of commits that wrote these lines, or the lines they replaced. */
function filterByLines(
  summaries: SummaryMatch<EntryOnAnyBranch>[],
  names: string[],
  lines: AddedLine[],
  all: AddedLine[],
): SummaryMatch<EntryOnAnyBranch>[] {
  const [wanted, kept] = [new Set(lines.map(markLine)), new Set(all.map(markLine))];
  const rowOf = ({ summary }: SummaryMatch<EntryOnAnyBranch>): FileAttribution | undefined =>
    summary.work?.attribution.find(({ file }) => names.includes(file));
  const marksIn = (match: SummaryMatch<EntryOnAnyBranch>): string[] => splitMarks(rowOf(match)?.marks);
  const writers = summaries.filter((match) => marksIn(match).some((mark) => wanted.has(mark)));
  const written = new Set(writers.flatMap((match) => fromRanges(rowOf(match)?.added)));
  const isPossible = (match: SummaryMatch<EntryOnAnyBranch>): boolean => {
    const row = rowOf(match);
    const wasReplaced =
      marksIn(match).some((mark) => !kept.has(mark)) && fromRanges(row?.added).some((n) => written.has(n));
    return !row || hasUnmarkedLines(row) || wasReplaced;
  };
  return writers.length === 0
    ? summaries
    : summaries.filter((match) => writers.includes(match) || isPossible(match));
}

function countWriters(
  summaries: SummaryMatch<EntryOnAnyBranch>[],
  file: string,
  lines: AddedLine[],
  all: AddedLine[],
): LineCommit['writers'] {
  const rows = summaries.flatMap(
    ({ summary }) => summary.work?.attribution.filter((row) => row.file === file) ?? [],
  );
  const writers = rows.map((row) => findLineWriters(row, all)).find(Boolean);
  const counts: Record<string, number> = {};
  for (const by of lines.flatMap(({ number }) => writers?.get(number) ?? []))
    counts[by] = (counts[by] ?? 0) + 1;
  return writers && counts;
}

const MAX_FILE_BYTES = 100 * 1024 * 1024;

/** Maps lines to HEAD, where uncommitted edits above them change their numbers, and a rename their file. */
function mapLinesToHead(
  root: string,
  { file, first, last: wanted }: FileLines,
): { lines?: FileLines; uncommitted: number } {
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
      `${file} has ${formatCount(total, 'line')}. Give FILE:LINE or FILE:FIRST-LAST inside that, or the file alone.`,
    );
  const last = Math.min(wanted, total);
  const from = nameAtHead(root, file);
  if (!from) return { uncommitted: last - first + 1 };
  const flags = ['-p', '-U0', '-M', '--ignore-cr-at-eol'];
  const diff =
    tryGit(root, ['diff-index', ...flags, 'HEAD', '--', literalPath(file), literalPath(from)]) ?? '';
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
