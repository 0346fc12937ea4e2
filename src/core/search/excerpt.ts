import { clip } from '../../base/util/text';
import { extractTerms, findTokens } from '../index/terms';

export interface Excerpt {
  excerpt: string;
  /** Where the query's words stand in the excerpt, as `[start, end)` offsets. */
  highlights: [number, number][];
}

const EXCERPT_CHARS = 300;

/** Keeps a short section whole. A longer one starts at the sentence with the most matches. */
export function makeExcerpt(text: string, wanted: ReadonlySet<string>): Excerpt {
  const matchesIn = (part: string): number =>
    new Set(extractTerms(part).filter((term) => wanted.has(term))).size;
  const parts = text.split(/\n|(?<=[.!?] |。)/);
  const counts = parts.map(matchesIn);
  const best =
    text.length <= EXCERPT_CHARS ? 0 : counts.reduce((top, n, i) => (n > (counts[top] ?? 0) ? i : top), 0);
  const excerpt = clip(best === 0 ? text : parts.slice(best).join(' '), EXCERPT_CHARS);
  const highlights = Array.from(findTokens(excerpt))
    .filter(([token]) => matchesIn(token) > 0)
    .map(({ 0: token, index }): [number, number] => [index, index + token.length]);
  return { excerpt, highlights };
}
