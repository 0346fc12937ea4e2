import type { FileAttribution } from '../entries/entry';
import type { AddedLine } from '../git/diff';
import { hash32 } from '../state/text';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.';
const MARK_LENGTH = 3;
/** Of one file in one summary. */
const MAX_MARKS = 100;
/** A range in a file that someone has edited could otherwise ask for any amount of memory. */
const MAX_LINES = 100_000;

/** Ascending numbers as `1-4,9`. */
export function toRanges(numbers: number[]): string {
  return runsOf(numbers)
    .map(([first, last]) => (first === last ? first : `${first}-${last}`))
    .join(',');
}

export function runsOf(numbers: number[]): [first: number, last: number][] {
  const runs: [number, number][] = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.[1] === number - 1) run[1] = number;
    else runs.push([number, number]);
  }
  return runs;
}

export function fromRanges(ranges = ''): number[] {
  const numbers: number[] = [];
  for (const [, first, last = first] of ranges.matchAll(/([1-9]\d{0,8})(?:-(\d{1,9}))?/g))
    for (let n = Number(first); n <= Number(last) && numbers.length < MAX_LINES; n++) numbers.push(n);
  return numbers;
}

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
