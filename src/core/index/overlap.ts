import { extractTerms } from './terms';

/** Two texts with at least this overlap count as versions of the same text. */
export const SAME_TEXT_OVERLAP = 0.5;

/** The share of two texts' terms that both have. */
export function measureTermOverlap(a: string, b: string): number {
  const [ours, theirs] = [new Set(extractTerms(a)), new Set(extractTerms(b))];
  const shared = [...ours].filter((term) => theirs.has(term)).length;
  return shared / (ours.size + theirs.size - shared || 1);
}
