import { hash32 } from '../state/text';
import type { IndexedSection } from './index-format';

/** Two short texts can differ in one word and mean the opposite, so they get no sketch. */
const MIN_TERMS = 20;
const BUCKETS = 32;
/** How many buckets two near-duplicates agree in: about three quarters of their word pairs. */
const MIN_AGREEMENT = 24;

/** A MinHash of a text's pairs of terms, one character a bucket. */
export function sketchOf(terms: string[]): string | undefined {
  if (terms.length < MIN_TERMS) return undefined;
  const least = new Uint32Array(BUCKETS).fill(0xffffffff);
  for (let i = 1; i < terms.length; i++) {
    const pair = hash32(`${terms[i - 1]} ${terms[i]}`);
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      const hash = Math.imul(pair ^ (pair >>> 15) ^ Math.imul(bucket + 1, 0x9e3779b9), 0x85ebca6b) >>> 0;
      if (hash < (least[bucket] as number)) least[bucket] = hash;
    }
  }
  return Array.from(least, (hash) => (hash % 36).toString(36)).join('');
}

/** Whether two sections say the same, exactly or nearly. */
export function areAlike(a: IndexedSection, b: IndexedSection): boolean {
  if (a.key === b.key) return true;
  if (!a.sketch || !b.sketch) return false;
  let agreement = 0;
  for (let bucket = 0; bucket < BUCKETS; bucket++) if (a.sketch[bucket] === b.sketch[bucket]) agreement++;
  return agreement >= MIN_AGREEMENT;
}
