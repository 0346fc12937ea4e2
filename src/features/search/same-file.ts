import type { WordMatch } from './shards';

/** The part of what a word could still give a symbol, if every symbol in its file has that word. */
const SHARE = 0.5;
/** A file counts as if it had this many more symbols, so that one match in a small file says less. */
const PADDING_SYMBOLS = 2;

/**
 * A function seldom repeats what its whole file is about, so it gets a part of the words that those beside it have.
 * A symbol with no word of its own gets nothing. The symbols of one file must stand together.
 */
export function addWordsOfSameFile(
  scores: Float32Array,
  words: WordMatch[],
  symbols: { file: string }[],
): void {
  for (let start = 0, end = 0; start < symbols.length; start = end) {
    while (end < symbols.length && symbols[end]?.file === symbols[start]?.file) end++;
    for (const { points, most } of words) {
      let total = 0;
      for (let at = start; at < end; at++) total += points[at] as number;
      if (total === 0) continue;
      const share = SHARE * Math.sqrt(total / most / (end - start + PADDING_SYMBOLS));
      for (let at = start; at < end; at++)
        if (scores[at]) (scores[at] as number) += share * (most - (points[at] as number));
    }
  }
}
