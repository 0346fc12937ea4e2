import { clip } from '../../base/util/text';
import type { Entry } from '../../core/entries/entry';
import { WISDOM_TRAILERS } from '../../core/sources/trailers';

const MAX_VALUE = 1_000;

/** Linters of commit messages refuse long lines, so a trailer is folded, and a longer word is broken. */
const WIDTH = 72;
const WORDS = /https?:\S+|\S{1,90}/gu;

/** Words an entry as one trailer, which ends in the entry's id so that the two count once. */
export function formatWisdomTrailer({ id, kind }: Pick<Entry, 'id' | 'kind'>, text: string): string {
  const key = Object.keys(WISDOM_TRAILERS).find((one) => WISDOM_TRAILERS[one] === kind);
  const lines = [`${key}:`];
  for (const [i, word] of [...(defuse(clip(text, MAX_VALUE)).match(WORDS) ?? []), `(heed ${id})`].entries()) {
    const line = `${lines.at(-1)} ${word}`;
    if (i === 0 || line.length <= WIDTH) lines[lines.length - 1] = line;
    else lines.push(`  ${word}`);
  }
  return lines.join('\n');
}

/** In a commit's message, these words would skip CI, close an issue, waive a check or open a block of code. */
function defuse(text: string): string {
  return text
    .replace(/\[((?:skip|no)[ -](?:ci|actions)|(?:ci|actions)[ -]skip)\]/gi, '($1)')
    .replace(/\b(clos(?:e[sd]?|ing)|fix(?:e[sd]|ing)?|resolv(?:e[sd]?|ing)):? (?=[\w./-]*#\d)/gi, '$1 issue ')
    .replaceAll('heed-allow:', 'heed-allow')
    .replace(/([`~])\1{2,}/g, '`');
}
