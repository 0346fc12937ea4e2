import type { Problem } from '../../base/util/problem';
import type { CitedFile } from '../staleness/moves';
import type { TriggerMatcher } from '../triggers/matcher';
import type { Triggers } from '../triggers/triggers';
import {
  type Anchor,
  type Checklist,
  type IndexedEntry,
  type IndexedRules,
  type IndexedSection,
  type IndexMeta,
  KEY,
  type Overview,
} from './format';
import type { Records } from './table';
import { DamagedIndexError } from './table';

/** The index, read a part at a time. */
export class Index {
  readonly meta: IndexMeta;
  /** A hook has just refreshed this index, so asking again would give no newer one. */
  isLatest = false;
  private readonly entryCache = new Map<number, IndexedEntry>();
  private readonly columns = new Map<string, Uint32Array>();

  constructor(readonly table: Records) {
    this.meta = this.required(KEY.meta);
  }

  get starts(): Uint32Array {
    return this.column(KEY.starts);
  }

  get traits(): Uint32Array {
    return this.column(KEY.traits);
  }

  get owners(): Uint32Array {
    return this.column(KEY.owners);
  }

  get families(): Uint32Array {
    return this.column(KEY.families);
  }

  /** Empty if no section has triggers. */
  get triggerStates(): Uint32Array {
    return this.meta.sectionsWithTriggers > 0 ? this.column(KEY.triggerStates) : new Uint32Array(0);
  }

  triggers(section: number): Triggers | undefined {
    return this.table.json(KEY.triggers(section));
  }

  matcher(section: number): TriggerMatcher | undefined {
    return this.table.json(KEY.matcher(section));
  }

  entry(number: number): IndexedEntry {
    const entry = this.entryCache.get(number) ?? this.required<IndexedEntry>(KEY.entry(number));
    this.entryCache.set(number, entry);
    return entry;
  }

  entries(): IndexedEntry[] {
    return Array.from({ length: this.meta.entries }, (_, number) => this.entry(number));
  }

  /** The entries under a key that lists some, such as `KEY.summaries`. */
  listEntriesAt(key: string): IndexedEntry[] {
    return (this.table.json<number[]>(key) ?? []).map((number) => this.entry(number));
  }

  /** By id, or by file. */
  find(id: string): IndexedEntry | undefined {
    const number = this.table.json<number>(KEY.id(id));
    return number === undefined ? undefined : this.entry(number);
  }

  section(number: number): IndexedSection {
    return this.required(KEY.section(number));
  }

  sections(): IndexedSection[] {
    return Array.from({ length: this.meta.sections }, (_, number) => this.section(number));
  }

  sectionsOf(entry: IndexedEntry): IndexedSection[] {
    return Array.from({ length: entry.sectionCount }, (_, i) => this.section(entry.firstSection + i));
  }

  postings(term: string): { sections: Uint32Array; entries: Uint32Array } | undefined {
    const all = this.table.numbers(KEY.term(term));
    const end = 1 + (all[0] ?? 0);
    return end > 1 ? { sections: all.subarray(1, end), entries: all.subarray(end) } : undefined;
  }

  rules<Kind extends keyof IndexedRules>(kind: Kind, under = ''): IndexedRules[Kind] {
    const key = KEY[kind];
    return this.table.json<IndexedRules[Kind]>(typeof key === 'string' ? key : key(under)) ?? [];
  }

  checklist(name: string): Checklist | undefined {
    return this.table.json(KEY.checklist(name));
  }

  countChecklistLines(): Record<string, number> {
    return Object.fromEntries(
      this.meta.checklists.map((name) => [name, this.checklist(name)?.lines.length ?? 0]),
    );
  }

  overview(): Overview {
    return this.required(KEY.overview);
  }

  /** The problems that kept a file, or part of one, from being read. */
  problems(): Problem[] {
    return this.problemsAndGuesses().filter(({ code }) => code !== 'encoding-guessed');
  }

  /** As `problems`, plus the files that were read whole in an encoding that had to be guessed. */
  problemsAndGuesses(): Problem[] {
    return this.required(KEY.problems);
  }

  cited(): CitedFile[] {
    return this.required(KEY.cited);
  }

  anchors(): Anchor[] {
    return this.required(KEY.anchors);
  }

  close(): void {
    this.table.close();
  }

  column(key: string): Uint32Array {
    const column = this.columns.get(key) ?? this.table.numbers(key);
    this.columns.set(key, column);
    return column;
  }

  private required<T>(key: string): T {
    const value = this.table.json<T>(key);
    if (value === undefined) throw new DamagedIndexError('the index is damaged');
    return value;
  }
}
