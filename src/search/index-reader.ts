import type { Problem } from '../config/settings';
import {
  type IndexedEntry,
  type IndexedSection,
  KEY,
  type Meta,
  type Overview,
  type Rules,
} from './index-format';
import { DamagedIndexError, type Table } from './table';

/** The index, read a part at a time. */
export class Index {
  readonly meta: Meta;
  private readonly entryCache = new Map<number, IndexedEntry>();
  private ownerCache?: Uint32Array;
  private traitCache?: Uint32Array;

  constructor(private readonly table: Table) {
    this.meta = this.required(KEY.meta);
  }

  get owners(): Uint32Array {
    this.ownerCache ??= this.table.numbers(KEY.owners);
    return this.ownerCache;
  }

  get traits(): Uint32Array {
    this.traitCache ??= this.table.numbers(KEY.traits);
    return this.traitCache;
  }

  entry(number: number): IndexedEntry {
    const entry = this.entryCache.get(number) ?? this.required<IndexedEntry>(KEY.entry(number));
    this.entryCache.set(number, entry);
    return entry;
  }

  entries(): IndexedEntry[] {
    return Array.from({ length: this.meta.entries }, (_, number) => this.entry(number));
  }

  /** By id, or by file. */
  find(id: string): IndexedEntry | undefined {
    const number = this.table.json<number>(KEY.id(id));
    return number === undefined ? undefined : this.entry(number);
  }

  entryOf(section: number): IndexedEntry {
    return this.entry(this.owners[section] ?? -1);
  }

  section(number: number): IndexedSection {
    return this.required(KEY.section(number));
  }

  sectionsOf(entry: IndexedEntry): IndexedSection[] {
    return Array.from({ length: entry.sectionCount }, (_, i) => this.section(entry.firstSection + i));
  }

  postings(term: string): Uint32Array {
    return this.table.numbers(KEY.term(term));
  }

  rules<Kind extends keyof Rules>(kind: Kind, under = ''): Rules[Kind] {
    const key = KEY[kind];
    return this.table.json<Rules[Kind]>(typeof key === 'string' ? key : key(under)) ?? [];
  }

  overview(): Overview {
    return this.required(KEY.overview);
  }

  problems(): Problem[] {
    return this.required(KEY.problems);
  }

  close(): void {
    this.table.close();
  }

  private required<T>(key: string): T {
    const value = this.table.json<T>(key);
    if (value === undefined) throw new DamagedIndexError('the index is damaged');
    return value;
  }
}
