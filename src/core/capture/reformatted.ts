import type { AddedLine } from '../../base/git/diff';
import { addTo } from '../../base/util/collections';
import { splitLines } from '../../base/util/text';

/** Maps a line's text, without its indentation, to the writer of each copy of it. */
export type LineCredits = Map<string, string[]>;

/** A file as the edits left it, and who brought in its lines. */
export interface ReplayedFile {
  text: string;
  credits: LineCredits;
}

/** A formatter splits a line into at most this many, and joins at most this many into one. */
const MAX_RUN = 60;
/** Only the next few of the agent's lines that begin alike are tried, as a formatter keeps their order. */
const MAX_TRIES = 50;

/** Removes what formatters change: white space, separators, round brackets and the kind of quote. */
export function stripFormatting(line: string): string {
  return line.replace(/[\s;,()]+/g, '').replace(/\\?['"]/g, '"');
}

const firstWord = (line: string): string => /\w+/.exec(line)?.[0] ?? stripFormatting(line).slice(0, 1);

/** Adds to `writers` the agents' lines that a formatter has changed, split or joined. */
export function creditReformatted(
  added: AddedLine[],
  { text, credits }: ReplayedFile,
  writers: Map<number, string>,
): void {
  const written = splitLines(text).map((line) => line.trim());
  const squeezed = written.map(stripFormatting);
  const committed = new Map(added.map((line) => [line.number, stripFormatting(line.text)]));
  const unmatched = new Map<string, number[]>();
  for (const [place, line] of written.entries())
    if (squeezed[place] && credits.get(line)?.length) addTo(unmatched, firstWord(line), place);

  let last: { number: number; by: string } | undefined;
  for (const { number, text: line } of added) {
    if (writers.has(number)) continue;
    // A lone `);` closes the lines that were split just before it.
    if (line.trim() && !committed.get(number) && last?.number === number - 1) {
      writers.set(number, last.by);
      last.number = number;
    }
    const places = (committed.get(number) && unmatched.get(firstWord(line))) || [];
    for (const [i, place] of places.slice(0, MAX_TRIES).entries()) {
      const by = credits.get(written[place] ?? '')?.[0];
      if (!by) continue;
      const run = matchRun(committed, number, squeezed, place);
      if (!run) continue;
      for (let n = number; n < number + run.committed; n++) if (!writers.has(n)) writers.set(n, by);
      for (const used of written.slice(place, place + run.written)) credits.get(used)?.shift();
      places.splice(i, 1);
      last = { number: number + run.committed - 1, by };
      break;
    }
  }
}

/** Counts the lines that each side needs, from `number` and from `place`, until both hold the same text. */
function matchRun(
  added: Map<number, string>,
  number: number,
  replayed: string[],
  place: number,
): { committed: number; written: number } | undefined {
  const run = { committed: 1, written: 1 };
  let [committed = '', written = ''] = [added.get(number), replayed[place]];
  while (committed !== written) {
    const isShorter = written.startsWith(committed);
    if (!isShorter && !committed.startsWith(written)) return undefined;
    const next = isShorter ? added.get(number + run.committed++) : replayed[place + run.written++];
    if (next === undefined || run.committed + run.written > MAX_RUN) return undefined;
    if (isShorter) committed += next;
    else written += next;
  }
  return run;
}
