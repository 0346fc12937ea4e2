import type { AddedLine } from '../../base/git/diff';
import { hash32 } from '../../base/util/text';
import type { FileAttribution } from '../entries/entry';
import { fromRanges } from '../entries/ranges';

export { findRuns, fromRanges, toRanges } from '../entries/ranges';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.';
const MARK_LENGTH = 3;
/** The most marks that a summary keeps for one file. */
const MAX_MARKS = 100;

/** A line's short hash. It is committed, so it must never change. A line such as `}` has none. */
export function markLine({ text }: AddedLine): string | undefined {
  if (!/[\p{L}\p{N}]/u.test(text)) return undefined;
  const hash = hash32(text.replace(/\s+/g, ''));
  return [0, 6, 12].map((shift) => DIGITS[(hash >>> shift) & 63]).join('');
}

export function markLines(lines: AddedLine[]): string {
  return lines
    .flatMap((line) => markLine(line) ?? [])
    .slice(0, MAX_MARKS)
    .join('');
}

export function splitMarks(marks = ''): string[] {
  return marks.match(new RegExp(`.{${MARK_LENGTH}}`, 'g')) ?? [];
}

/** Whether the file had more lines than it has marks. */
export function hasUnmarkedLines({ marks = '' }: FileAttribution): boolean {
  return marks.length >= MAX_MARKS * MARK_LENGTH;
}

/**
 * Maps the number of each line that a commit added to a file to its writer. A rebase moves lines but keeps
 * their order. Returns undefined if the commit's lines are not those that the summary was written for.
 */
export function findLineWriters(row: FileAttribution, added: AddedLine[]): Map<number, string> | undefined {
  const recorded = fromRanges(row.added);
  if (recorded.length !== added.length || (row.marks ?? '') !== markLines(added)) return undefined;
  const now = new Map(recorded.map((number, i) => [number, added[i]?.number]));
  return new Map(
    Object.entries(row.by ?? {}).flatMap(([writer, ranges]) =>
      fromRanges(ranges).flatMap((number): [number, string][] =>
        now.has(number) ? [[now.get(number) ?? 0, writer]] : [],
      ),
    ),
  );
}

export function countAgentLines({ by = {} }: FileAttribution): number {
  return fromRanges(Object.values(by).join()).length;
}
