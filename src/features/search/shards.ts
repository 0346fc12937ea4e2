import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { sweepScratch, tryRemoveOwnPath } from '../../base/project/remove';
import { addTo, sum } from '../../base/util/collections';
import { attempt, listFolder, SCRATCH_NAME, tryGet, writeAtomic } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import { DamagedIndexError, Table } from '../../core/index/table';
import { writeTable } from '../../core/index/table-writer';
import type { Query, TermWeights } from './words';

/*
 * An index that is a folder of tables, one for each shard: a session, a run of commits or some source files.
 * A table is named after what it was made from and never changes, so no lock is needed, interrupted work is
 * not lost, and whatever has changed or gone leaves the index when its file is deleted.
 */

/** The unit that is ranked: a turn, a commit or a symbol. */
export interface Passage<Item> {
  item: Item;
  weights: TermWeights;
  /** Such as `2026-03-01`. */
  day?: string;
}

export interface Shard<Item, About = undefined> {
  /** Differs whenever what `read` gives may differ. */
  version: string;
  /** Gives undefined if it cannot be read now. The next search then tries again. */
  read(): { passages: Passage<Item>[]; about?: About } | undefined;
}

/** Days or months, both inclusive. */
export interface DayRange {
  from?: string;
  to?: string;
}

/** What one of the query's words gives each passage of a shard, and the most that it could give one. */
export interface WordMatch {
  points: Float32Array;
  most: number;
}

export interface ScoreOptions extends DayRange {
  /** Under 1, a rare word stands out less from a common one. */
  rarityPower?: number;
  /** May add to a shard's scores. */
  adjust?(scores: Float32Array, words: WordMatch[], shard: number): void;
}

/** A posting holds a passage's number above these bits, and the term's weight in them. */
const WEIGHT_BITS = 8;
const MAX_WEIGHT = 2 ** WEIGHT_BITS - 1;
/** Items are stored in blocks, so that reading one is cheap, and so is reading all. */
const BLOCK = 8;
/** Rarity is worked out as if there were this many more passages, or every word of a few would look common. */
const PADDING_PASSAGES = 60;

const KEY = {
  days: 'days',
  about: 'about',
  term: (term: string): string => `t:${term}`,
  block: (number: number): string => `b:${number}`,
};

const tableName = ({ version }: Pick<Shard<unknown>, 'version'>): string =>
  createHash('sha256').update(`${BUILD} ${version}`).digest('hex').slice(0, 32);

/** Deletes the tables of all shards but these. */
export function dropOtherShards(project: Project, folder: string, shards: { version: string }[]): void {
  const wanted = new Set(shards.map(tableName));
  const others = listFolder(folder).filter((name) => !wanted.has(name));
  for (const name of others) if (!SCRATCH_NAME.test(name)) tryRemoveOwnPath(project, path.join(folder, name));
  if (others.length > 0) sweepScratch(folder);
}

export class ShardedIndex<Item, About = undefined> {
  private readonly files: string[];
  /** The tables that could not be saved. */
  private readonly inMemory = new Map<number, Table>();

  /** Indexes the shards that are new, and drops those that are no longer among them. */
  constructor(
    project: Project,
    private readonly folder: string,
    private readonly shards: Shard<Item, About>[],
    onProgress: (done: number, total: number) => void,
  ) {
    dropOtherShards(project, folder, shards);
    this.files = shards.map((shard) => path.join(folder, tableName(shard)));
    const saved = new Set(listFolder(folder));
    const missing = this.files.flatMap((file, shard) => (saved.has(path.basename(file)) ? [] : shard));
    for (const [done, shard] of missing.entries()) {
      this.build(shard);
      onProgress(done + 1, missing.length);
    }
  }

  /**
   * Scores by BM25, from 0 to 1, with one list of scores for each shard. Of the terms that may stand for one
   * word, only the best in a passage counts. A passage outside the range, or without a required term, scores 0.
   */
  score({ words, required }: Pick<Query, 'words' | 'required'>, options: ScoreOptions = {}): Float32Array[] {
    const { from, to, rarityPower = 1, adjust } = options;
    const read = this.shards.map((_, shard) =>
      this.withTable(shard, (table) => {
        const readPostings = (term: string): Uint32Array => table.numbers(KEY.term(term));
        return {
          days: table.numbers(KEY.days),
          postings: words.map((terms) => Array.from(terms.keys(), readPostings)),
          holders: required.map(readPostings),
        };
      }),
    );
    const total = sum(read.map(({ days }) => days.length)) + PADDING_PASSAGES;
    const worths = words.map((terms, word) => {
      const counts = [...terms].map((_, at) => sum(read.map((one) => one.postings[word]?.[at]?.length ?? 0)));
      // A stand-in is never taken for rarer than the word itself, which is the first term.
      const rarity = (count = 0): number =>
        Math.log(total / (Math.max(count, counts[0] ?? 0) + 0.5)) ** rarityPower;
      return Array.from(terms.values(), (worth, at) => worth * rarity(counts[at]));
    });
    const most = sum(worths.map(([own = 0]) => own)) * MAX_WEIGHT;
    const [first, last] = [dayNumber(from, '0'), dayNumber(to, '9')];

    return read.map(({ days, postings, holders }, shard) => {
      const scores = new Float32Array(days.length);
      const matches = postings.map((lists, word): WordMatch => {
        const steps = worths[word]?.map((worth) => worth / most) ?? [];
        return { points: addBestTerms(scores, lists, steps), most: (steps[0] ?? 0) * MAX_WEIGHT };
      });
      adjust?.(scores, matches, shard);
      const held = new Uint8Array(days.length);
      for (const list of holders) for (const posting of list) (held[posting >>> WEIGHT_BITS] as number)++;
      for (let number = 0; number < days.length; number++) {
        const day = days[number] as number;
        if (day < first || day > last || held[number] !== holders.length) scores[number] = 0;
      }
      return scores;
    });
  }

  item(shard: number, number: number): Item | undefined {
    const key = KEY.block(Math.floor(number / BLOCK));
    return this.withTable(shard, (table) => table.json<Item[]>(key))?.[number % BLOCK];
  }

  items(shard: number): Item[] {
    return this.withTable(shard, (table) => {
      const length = Math.ceil(table.numbers(KEY.days).length / BLOCK);
      return Array.from({ length }, (_, block) => table.json<Item[]>(KEY.block(block)) ?? []).flat();
    });
  }

  about(shard: number): About | undefined {
    return this.withTable(shard, (table) => table.json<About | null>(KEY.about)) ?? undefined;
  }

  /** No table stays open, since there may be more than a process may open. A damaged one is made again. */
  private withTable<T>(shard: number, read: (table: Table) => T): T {
    const table = this.inMemory.get(shard) ?? tryGet(() => Table.open(this.files[shard] ?? ''));
    try {
      if (table) return read(table);
    } catch (error) {
      if (!(error instanceof DamagedIndexError)) throw error;
    } finally {
      table?.close();
    }
    return read(this.build(shard));
  }

  private build(shard: number): Table {
    const content = this.shards[shard]?.read();
    const bytes = layOut(content?.passages ?? [], content?.about);
    const save = (): void => {
      // Agents keep their transcripts from other accounts, and so must an index of them.
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      writeAtomic(this.files[shard] ?? '', bytes);
    };
    const table = Table.from(bytes);
    if (!content || !attempt(save)) this.inMemory.set(shard, table);
    return table;
  }
}

/** Adds to each passage's score what the best of these terms gives it, and returns what it added. */
function addBestTerms(scores: Float32Array, lists: Uint32Array[], steps: number[]): Float32Array {
  const best = new Float32Array(scores.length);
  for (const [term, list] of lists.entries())
    for (let at = 0, step = steps[term] ?? 0; at < list.length; at++) {
      const posting = list[at] as number;
      const number = posting >>> WEIGHT_BITS;
      const gain = Math.max(0, (posting & MAX_WEIGHT) * step - (best[number] as number));
      (best[number] as number) += gain;
      (scores[number] as number) += gain;
    }
  return best;
}

/** `2026-03` is 20260300 as the start of a range, and 20260399 as its end. */
const dayNumber = (day = '', filler: '0' | '9'): number => Number(day.replaceAll('-', '').padEnd(8, filler));

function layOut(passages: Passage<unknown>[], about: unknown = null): Buffer {
  const postings = new Map<string, number[]>();
  for (const [number, { weights }] of passages.entries())
    for (const [term, weight] of weights)
      addTo(postings, term, number * 2 ** WEIGHT_BITS + Math.ceil(weight * MAX_WEIGHT));
  const records = new Map<string, unknown>([
    [KEY.about, about],
    [KEY.days, Uint32Array.from(passages, ({ day }) => dayNumber(day, '0'))],
  ]);
  for (const [term, list] of postings) records.set(KEY.term(term), Uint32Array.from(list));
  const items = passages.map(({ item }) => item);
  for (let at = 0; at < items.length; at += BLOCK)
    records.set(KEY.block(at / BLOCK), items.slice(at, at + BLOCK));
  return writeTable(records);
}

/** Yields the passages that score above 0, best first. Of two that are equal, the later comes first. */
export function* bestFirst(
  scores: Float32Array[],
): Generator<[shard: number, number: number, score: number]> {
  const starts: number[] = [];
  let total = 0;
  for (const { length } of scores) {
    starts.push(total);
    total += length;
  }
  // A score and a place in one number can be sorted natively, which counts with a million turns.
  const packed = new Float64Array(total);
  let count = 0;
  for (const [shard, own] of scores.entries())
    for (let number = 0; number < own.length; number++) {
      const score = own[number] as number;
      if (score > 0)
        packed[count++] = Math.round(score * 2 ** 16) * total + (starts[shard] as number) + number;
    }
  for (const both of packed.subarray(0, count).sort().reverse()) {
    const place = both % total;
    const shard = starts.findLastIndex((start) => start <= place);
    const number = place - (starts[shard] as number);
    yield [shard, number, Number(scores[shard]?.[number]?.toFixed(3))];
  }
}
