import path from 'node:path';
import { cloneStateDir, type Project } from '../../base/project/project';
import { hashText } from '../../base/util/text';
import type { IndexedSection } from '../index/format';
import type { Index } from '../index/reader';
import { Table } from '../index/table';
import type { WeightedTerms } from './rank';

/* The stored vectors of sections and single words, with which a hook weighs meaning and loads no model. */

export const VECTOR_KEY = {
  encoder: 'encoder',
  /** A list of all `word` and `section` keys. */
  all: 'all',
  /** The mean of all words, and of all sections. It tells none apart, so it is subtracted. */
  wordMean: 'word-mean',
  sectionMean: 'section-mean',
  word: (term: string): string => `w:${term}`,
  section: ({ heading, key }: IndexedSection): string => `s:${hashText(heading + key)}`,
} as const;

/** A word that no entry holds is often a name of the moment, and should not outweigh the others. */
const MAX_RARITY = 0.75;

/** The worktrees of a clone hold much the same text, so they share one file. */
export function vectorsFile(project: Project): string {
  return path.join(cloneStateDir(project), 'vectors.bin');
}

export class Vectors {
  private constructor(private readonly table: Table) {}

  /** Undefined unless the person has an encoder set, and it has been run here. */
  static open(project: Project, index: Index): Vectors | undefined {
    if (!index.meta.encoder) return undefined;
    try {
      const table = Table.open(vectorsFile(project));
      if (table.json(VECTOR_KEY.encoder) === index.meta.encoder) return new Vectors(table);
      table.close();
    } catch {
      // Vectors only add to matching by words, so their absence is no error.
    }
    return undefined;
  }

  /** A vector is stored as signed bytes, all on one scale. */
  get(key: string): Int8Array | undefined {
    try {
      const { buffer, byteOffset, byteLength } = this.table.numbers(key);
      return byteLength > 0 ? new Int8Array(buffer, byteOffset, byteLength) : undefined;
    } catch {
      return undefined;
    }
  }

  keys(): string[] {
    return this.table.json<string[]>(VECTOR_KEY.all) ?? [];
  }

  /** How close each section is to the average of the query's words; undefined for one with no vector yet. */
  nearnessTo(
    query: WeightedTerms,
    rarities: Map<string, number>,
  ): (section: IndexedSection) => number | undefined {
    const wordMean = this.get(VECTOR_KEY.wordMean) ?? new Int8Array();
    const sectionMean = this.get(VECTOR_KEY.sectionMean);
    const sum = new Float32Array(wordMean.length);
    for (const [term, weight] of query) {
      const vector = this.get(VECTOR_KEY.word(term));
      if (!vector) continue;
      const share = weight * Math.min(MAX_RARITY, rarities.get(term) ?? MAX_RARITY);
      for (let i = 0; i < sum.length; i++)
        (sum[i] as number) += share * ((vector[i] as number) - (wordMean[i] as number));
    }
    return (section) => {
      const vector = this.get(VECTOR_KEY.section(section));
      return vector && cosine(sum, vector, sectionMean);
    };
  }

  close(): void {
    this.table.close();
  }
}

/** The cosine between `a` and `b` minus `mean`. */
export function cosine(a: Float32Array, b: Int8Array, mean?: Int8Array): number {
  let ab = 0;
  let aa = 0;
  let bb = 0;
  for (let i = 0; i < a.length; i++) {
    const x = a[i] as number;
    const y = (b[i] as number) - (mean ? (mean[i] as number) : 0);
    ab += x * y;
    aa += x * x;
    bb += y * y;
  }
  return ab / Math.sqrt(aa * bb) || 0;
}
