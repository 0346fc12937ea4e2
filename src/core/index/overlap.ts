import { termsOf } from './terms';

/** From this overlap on, two texts are taken for versions of one. */
export const SAME_TEXT = 0.5;

/** The share of two texts' terms that both have. */
export function overlapOf(a: string, b: string): number {
  const [ours, theirs] = [new Set(termsOf(a)), new Set(termsOf(b))];
  const shared = [...ours].filter((term) => theirs.has(term)).length;
  return shared / (ours.size + theirs.size - shared || 1);
}
