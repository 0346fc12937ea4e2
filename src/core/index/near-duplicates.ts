import { hash32 } from '../../base/util/text';

/** Two short texts can differ in one word and mean the opposite, so they get no sketch. */
const MIN_TERMS = 20;
const BUCKETS = 32;
/** How many buckets two near-duplicates agree in: about three quarters of their word pairs. */
const MIN_AGREEMENT = 24;

/** A MinHash of a text's pairs of terms, one character a bucket. */
export function computeSketch(terms: string[]): string | undefined {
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

/** Maps each section to the first one that says the same, exactly or nearly. */
export function groupNearDuplicates(sections: { key: string; sketch?: string }[]): Uint32Array {
  // Near-duplicates almost surely agree in some whole band of their sketches, so only those are compared.
  const founders = new Map<string, number>();
  return Uint32Array.from(sections, ({ key, sketch = '' }, number) => {
    const bands = sketch.match(/.{4}/g)?.map((band, i) => `${i} ${band}`) ?? [];
    const known = founders.get(key);
    if (known !== undefined) return known;
    const near = bands
      .map((band) => founders.get(band) ?? -1)
      .find((other) => areNearDuplicates(sketch, sections[other]?.sketch));
    founders.set(key, near ?? number);
    for (const band of near === undefined ? bands : []) if (!founders.has(band)) founders.set(band, number);
    return near ?? number;
  });
}

function areNearDuplicates(a: string, b = ''): boolean {
  let agreement = 0;
  for (let bucket = 0; bucket < BUCKETS; bucket++) if (a[bucket] === b[bucket]) agreement++;
  return agreement >= MIN_AGREEMENT;
}
