import { sumBy } from '../../base/util/collections';
import type { Problem } from '../../base/util/problem';
import { listEntryNames } from '../entries/names';
import { type IndexedEntry, type IndexedSection, type IndexMeta, KEY, POSTING } from './format';
import type { Records } from './table';

/** One table, and the numbers that its first entry and its first section have in the whole. */
export interface Part {
  table: Records;
  meta: IndexMeta;
  entry: number;
  section: number;
}

const UNIT = 2 ** POSTING.shift;

/**
 * Reads the notes' table and the shards of summaries as one. The notes come first and keep their numbers, so
 * whatever only they have, such as rules and triggers, is read from their table as it is.
 */
export class JoinedRecords implements Records {
  protected readonly parts: Part[] = [];
  protected meta: IndexMeta;
  private retired?: Set<string>;

  /** `signature` and `problems` are those of the summaries' folders. */
  constructor(
    protected readonly notes: Records,
    shards: Records[],
    signature: string,
    private readonly problems: Problem[],
  ) {
    let [entry, section] = [0, 0];
    for (const table of [notes, ...shards]) {
      const meta = table.json(KEY.meta) as IndexMeta;
      this.parts.push({ table, meta, entry, section });
      entry += meta.entries;
      section += meta.sections;
    }
    const { meta } = this.parts[0] as Part;
    const outage = meta.outage ?? problems.find((problem) => problem.outage);
    this.meta = { ...meta, outage, signature: meta.signature + signature, entries: entry, sections: section };
  }

  readonly close = (): void => this.notes.close();

  json<T>(key: string): T | undefined {
    return this.read(key) as T | undefined;
  }

  numbers(key: string): Uint32Array {
    const join = (shift: (part: Part) => number): Uint32Array =>
      concatenate(this.parts.map((part) => [part.table.numbers(key), shift(part)]));
    if (key === KEY.owners) return join(({ entry }) => entry);
    if (key === KEY.families) return join(({ section }) => section);
    if (key === KEY.traits) return join(() => 0);
    if (key === KEY.starts) {
      const starts = this.parts.map(
        ({ table, section }): Run => [table.numbers(key).subarray(0, -1), section],
      );
      return concatenate([...starts, [Uint32Array.of(this.meta.sections), 0]]);
    }
    return key.startsWith(KEY.term('')) ? this.joinPostings(key) : this.notes.numbers(key);
  }

  protected read(key: string): unknown {
    const prefix = key.slice(0, 2);
    if (key === KEY.meta) return this.meta;
    if (prefix === KEY.entry(0).slice(0, 2)) return this.readEntry(Number(key.slice(2)));
    if (prefix === KEY.section(0).slice(0, 2)) return this.readSection(Number(key.slice(2)));
    if (key === KEY.problems)
      return [...this.parts.flatMap(({ table }) => table.json<Problem[]>(key) ?? []), ...this.problems];
    if (key === KEY.summaries || prefix === KEY.learned(''))
      return this.parts.flatMap(
        ({ table, entry }) => table.json<number[]>(key)?.map((number) => number + entry) ?? [],
      );
    if (prefix !== KEY.id('')) return this.notes.json(key);
    for (const { table, entry } of this.parts) {
      const number = table.json<number>(key);
      if (number !== undefined) return number + entry;
    }
    return undefined;
  }

  private readEntry(number: number): IndexedEntry | undefined {
    const part = this.parts.findLast(({ entry }) => entry <= number);
    const entry = part?.table.json<IndexedEntry>(KEY.entry(number - part.entry));
    if (!part || !entry || part.table === this.notes) return entry;
    this.retired ??= new Set(this.notes.json<string[]>(KEY.retired));
    const isRetired = this.retired.size > 0 && listEntryNames(entry).some((name) => this.retired?.has(name));
    return Object.assign(
      entry,
      { number, firstSection: entry.firstSection + part.section },
      isRetired && { status: 'superseded' },
    );
  }

  private readSection(number: number): IndexedSection | undefined {
    const part = this.parts.findLast(({ section }) => section <= number);
    const section = part?.table.json<IndexedSection>(KEY.section(number - part.section));
    return part && section && { ...section, number, entry: section.entry + part.entry };
  }

  private joinPostings(key: string): Uint32Array {
    const lists = this.parts.map((part) => {
      const all = part.table.numbers(key);
      const end = 1 + (all[0] ?? 0);
      return {
        sections: [all.subarray(1, end), part.section * UNIT] as Run,
        entries: [all.subarray(end), part.entry * UNIT] as Run,
      };
    });
    const count = Uint32Array.of(sumBy(lists, ({ sections }) => sections[0].length));
    return concatenate([
      [count, 0],
      ...lists.map(({ sections }) => sections),
      ...lists.map(({ entries }) => entries),
    ]);
  }
}

/** Numbers, and what is added to each. */
type Run = [numbers: Uint32Array, shift: number];

function concatenate(runs: Run[]): Uint32Array {
  const all = new Uint32Array(sumBy(runs, ([numbers]) => numbers.length));
  let at = 0;
  for (const [numbers, shift] of runs)
    for (let i = 0; i < numbers.length; i++) all[at++] = (numbers[i] as number) + shift;
  return all;
}
