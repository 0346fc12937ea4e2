import { unique } from '../../base/util/collections';

/** This is enough to recognise a change, and little enough to keep for every edit of a long session. */
const MAX_WORDS = 2_000;

/** Lists the names and numbers that a change brings in. They survive a formatter or a small correction. */
export function findNewWords({ removed, added }: { removed: string; added: string }): string[] {
  const wordsOf = (text: string): string[] => text.match(/[\p{L}\p{N}_]{1,80}/gu) ?? [];
  const before = new Set(wordsOf(removed));
  const words = unique(wordsOf(added))
    .filter((word) => !before.has(word))
    .slice(0, MAX_WORDS);
  // The words are copied, since a slice of a text keeps all of that text in memory.
  return words.length > 0 ? words.join(' ').split(' ') : [];
}

/** Whether at least half of the smaller change is in the larger. A change with no words matches any. */
export function shareWords(one: string[], other: string[]): boolean {
  const known = new Set(one);
  return 2 * other.filter((word) => known.has(word)).length >= Math.min(one.length, other.length);
}
