import { POSTING } from './index-format';
import type { Index } from './index-reader';

/** Terms, and how much each matters. */
export type Query = Map<string, number>;

/** What a match gains over plain BM25F by where it stands. */
export interface Emphasis {
  /** In the section's prose, not only in an example: a share of its weight. */
  prose: number;
  /** In the entry's title, file name or keywords: added to its weight. */
  subject: number;
}

export interface Scores {
  /** By section number. */
  score: Float32Array;
  /** By section number: how many of the query's terms it holds. */
  matched: Uint8Array;
  /** By entry number: the score it would have if its best match of each term stood in one section. */
  entryScore: Float32Array;
  /** The sections that scored at all. */
  sections: number[];
  /** The query's terms that some section holds. */
  known: string[];
}

/** In a store of three sections every word looks common. These pretend others keep a word in one of them rare. */
const PADDING_SECTIONS = 60;

/** Inverse document frequency, scaled to be 1 for one section in a thousand. */
export function rarity(index: Index, sectionsWithTerm: number): number {
  return Math.log((index.meta.sections + PADDING_SECTIONS) / (sectionsWithTerm + 0.5)) / Math.log(1_000);
}

export function scoreSections(
  index: Index,
  query: Query,
  emphasis: Emphasis = { prose: 0, subject: 0 },
): Scores {
  const { owners, meta } = index;
  const scores: Scores = {
    score: new Float32Array(meta.sections),
    matched: new Uint8Array(meta.sections),
    entryScore: new Float32Array(meta.entries),
    sections: [],
    known: [],
  };
  for (const [term, weight] of query) {
    const postings = index.postings(term);
    if (postings.length === 0) continue;
    scores.known.push(term);
    addTerm(scores, postings, owners, weight * rarity(index, postings.length), emphasis);
  }
  return scores;
}

/** The hot loop of every hook that ranks. Postings are in order, so an entry's sections come together. */
function addTerm(
  scores: Scores,
  postings: Uint32Array,
  owners: Uint32Array,
  factor: number,
  emphasis: Emphasis,
): void {
  const { score, matched, entryScore, sections } = scores;
  const { weight: weightBits, inProse, isSubject, shift } = POSTING;
  const unit = factor / weightBits;
  const proseGain = 1 + emphasis.prose;
  const subjectGain = factor * emphasis.subject;
  let entry = -1;
  let best = 0;
  for (let i = 0; i < postings.length; i++) {
    const posting = postings[i] as number;
    const section = posting >>> shift;
    const plain = unit * (posting & weightBits);
    if ((matched[section] as number)++ === 0) sections.push(section);
    (score[section] as number) +=
      (posting & inProse ? plain * proseGain : plain) + (posting & isSubject ? subjectGain : 0);
    if (owners[section] !== entry) {
      entry = owners[section] as number;
      best = 0;
    }
    if (plain > best) {
      (entryScore[entry] as number) += plain - best;
      best = plain;
    }
  }
}
