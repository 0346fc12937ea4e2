import { unique } from '../../base/util/collections';

/** Enough to recognise a change by, and little enough to hold for every edit of a long session. */
const MAX_WORDS = 2_000;

/** The names and numbers that a change brings in. They survive a formatter, and a small correction by hand. */
export function newWords({ removed, added }: { removed: string; added: string }): string[] {
  const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}_]{1,80}/gu) ?? [];
  const before = new Set(wordsOf(removed));
  const words = unique(wordsOf(added))
    .filter((word) => !before.has(word))
    .slice(0, MAX_WORDS);
  // Copied, since a word cut from a text keeps all of that text in memory.
  return words.length > 0 ? words.join(' ').split(' ') : [];
}

/** Whether at least half of the smaller change is in the larger. One with no words could be part of any. */
export function shareWords(one: string[], other: string[]): boolean {
  const known = new Set(one);
  return 2 * other.filter((word) => known.has(word)).length >= Math.min(one.length, other.length);
}
