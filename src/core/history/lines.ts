import type { AddedLine } from '../../base/git/diff';
import { hash32 } from '../../base/util/text';
import type { FileAttribution } from '../entries/entry';
import { fromRanges } from '../entries/ranges';

export { fromRanges, runsOf, toRanges } from '../entries/ranges';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.';
const MARK_LENGTH = 3;
/** Of one file in one summary. */
const MAX_MARKS = 100;

/** Marks are committed, so how they are made cannot change. Undefined for a line such as `}`, which any file has. */
export function markOf({ text }: AddedLine): string | undefined {
  if (!/[\p{L}\p{N}]/u.test(text)) return undefined;
  const hash = hash32(text.replace(/\s+/g, ''));
  return [0, 6, 12].map((shift) => DIGITS[(hash >>> shift) & 63]).join('');
}

export function marksOf(lines: AddedLine[]): string {
  return lines
    .flatMap((line) => markOf(line) ?? [])
    .slice(0, MAX_MARKS)
    .join('');
}

export function splitMarks(marks = ''): string[] {
  return marks.match(new RegExp(`.{${MARK_LENGTH}}`, 'g')) ?? [];
}

/** Whether the file had more lines than it has marks. */
export function hasUnmarked({ marks = '' }: FileAttribution): boolean {
  return marks.length >= MAX_MARKS * MARK_LENGTH;
}

/**
 * Who wrote which of the lines that a commit added to a file, by their numbers in that commit. A rebase moves
 * lines and keeps their order. Undefined if the commit's lines are not those that the summary was written for.
 */
export function writersOf(row: FileAttribution, added: AddedLine[]): Map<number, string> | undefined {
  const recorded = fromRanges(row.added);
  if (recorded.length !== added.length || (row.marks ?? '') !== marksOf(added)) return undefined;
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
