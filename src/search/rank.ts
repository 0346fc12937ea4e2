import type { Index } from './index-reader';

/** Terms, and how much each matters. */
export type Query = Map<string, number>;

export interface Scores {
  /** By section number. */
  score: Float32Array;
  /** By section number: how many of the query's terms it holds. */
  matched: Uint8Array;
  /** The sections that scored at all. */
  sections: number[];
}

/**
 * In a store of three sections every word looks equally common. Counting it as at least this
 * large keeps scores, and so the confidence floor, comparable from a first pattern to thousands.
 */
const MIN_SECTIONS = 1_000;

/** BM25F. Rarity is scaled so that a term found in one section counts 1. */
export function scoreSections(index: Index, query: Query): Scores {
  const { sections: total } = index.meta;
  const score = new Float32Array(total);
  const matched = new Uint8Array(total);
  const sections: number[] = [];
  const size = Math.max(total, MIN_SECTIONS) + 1;
  for (const [term, weight] of query) {
    const postings = index.postings(term);
    const factor = (weight * Math.log(size / (postings.length + 0.5))) / Math.log(size / 1.5) / 255;
    for (let i = 0; i < postings.length; i++) {
      const posting = postings[i] as number;
      const section = posting >>> 8;
      if ((matched[section] as number)++ === 0) sections.push(section);
      (score[section] as number) += factor * (posting & 255);
    }
  }
  return { score, matched, sections };
}
