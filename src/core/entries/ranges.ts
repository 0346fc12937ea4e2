/** Without this limit, a range in a hand-edited file could ask for any amount of memory. */
const MAX_LINES = 100_000;

/** Ascending numbers as `1-4,9`. */
export function toRanges(numbers: number[]): string {
  return findRuns(numbers)
    .map(([first, last]) => (first === last ? first : `${first}-${last}`))
    .join(',');
}

export function findRuns(numbers: number[]): [first: number, last: number][] {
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
