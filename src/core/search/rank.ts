import { POSTING } from '../index/format';
import type { Index } from '../index/reader';

/** Terms, and how much each matters. At most `MAX_TERMS`. */
export type WeightedTerms = Map<string, number>;

/**
 * Scores are whole numbers. A hook ends before V8 optimises anything, and until then each
 * fraction is an allocation. A term of weight and rarity 1 that fills a section adds `UNIT`.
 */
export const UNIT = 1 << 20;
/** The low bits of a score count the terms that matched. */
export const MAX_TERMS = 63;

export interface Scores {
  /** By section number. */
  sections: Int32Array;
  /** By entry number: the score it would have if its best match of each term stood in one section. */
  entries: Int32Array;
  /** The query's terms that some section holds, and how rare each is. */
  known: Map<string, number>;
}

/** In a tiny store every word looks common, so rarity is computed as if it had this many more sections. */
const PADDING_SECTIONS = 60;

/** Inverse document frequency, scaled to be 1 for one section in a thousand. */
export function rarity(index: Index, sectionsWithTerm: number): number {
  return Math.log((index.meta.sections + PADDING_SECTIONS) / (sectionsWithTerm + 0.5)) / Math.log(1_000);
}

/** Scores by BM25F. `weight` chooses which of a posting's two weights counts for sections. */
export function scoreSections(index: Index, query: WeightedTerms, weight: 'plain' | 'pointed'): Scores {
  const scores: Scores = {
    sections: new Int32Array(index.meta.sections),
    entries: new Int32Array(index.meta.entries),
    known: new Map(),
  };
  const { offset, ceiling } = POSTING[weight];
  for (const [term, importance] of query) {
    const postings = index.postings(term);
    if (!postings) continue;
    const rare = rarity(index, postings.sections.length);
    scores.known.set(term, rare);
    const step = (importance * rare * UNIT) / POSTING.steps;
    addPostingScores(scores.sections, postings.sections, offset, (step * ceiling) & ~MAX_TERMS);
    addPostingScores(scores.entries, postings.entries, POSTING.plain.offset, step & ~MAX_TERMS);
  }
  return scores;
}

/** The hot loop of every hook that ranks. */
function addPostingScores(scores: Int32Array, postings: Uint32Array, offset: number, step: number): void {
  const { shift, steps } = POSTING;
  for (let i = postings.length - 1; i >= 0; i--) {
    const posting = postings[i] as number;
    (scores[posting >>> shift] as number) += ((posting >>> offset) & steps) * step + 1;
  }
}
