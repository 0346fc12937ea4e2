import { sumBy, unique } from '../base/util/collections';
import { HeedError } from '../base/util/errors';
import { type IndexedEntry, MAX_SECTIONS } from '../core/index/format';
import { JoinedRecords } from '../core/index/joined';
import { Index } from '../core/index/reader';
import { type Hit, type SearchOptions, searchIndex } from '../core/search/search';
import type { Staleness } from '../core/staleness/stale';
import type { State } from './mirror/state';

export interface ProjectHit extends Hit {
  project: string;
  /** The other projects that hold the very same section. */
  alsoIn: string[];
}

const FRESH: Staleness = { stale: false, gone: false, changes: [] };

export const stalenessIn = (state: State, entry: number): Staleness => state.staleness[entry] ?? FRESH;

/**
 * Reads the indexes of some projects as one, so that a word's rarity is counted over just these projects and
 * their scores can be compared. Equal scores keep the order of the projects.
 */
export class JoinedProjects extends Index {
  /** For each project, the numbers that its first entry and its first section have in the whole. */
  private readonly parts: { state: State; entry: number; section: number }[] = [];
  /** For each text that occurs more than once, the projects that hold it. */
  private readonly copies = new Map<string, string[]>();
  private readonly joinedFamilies: Uint32Array;

  constructor(first: State, others: State[]) {
    const tables = others.map(({ index }) => index.table);
    super(new JoinedRecords(first.index.table, tables, '', []));
    if (sumBy([first, ...others], ({ index }) => index.meta.sections) > MAX_SECTIONS)
      throw new HeedError(
        'too-large',
        'These projects have over a million sections together. Search in one.',
      );
    let [entry, section] = [0, 0];
    for (const state of [first, ...others]) {
      this.parts.push({ state, entry, section });
      entry += state.index.meta.entries;
      section += state.index.meta.sections;
    }
    this.joinedFamilies = this.joinFamilies();
  }

  override get families(): Uint32Array {
    return this.joinedFamilies;
  }

  /** Ids are unique only within a project, so here an entry's id is its number in the whole. */
  override entry(number: number): IndexedEntry {
    const { state, local } = this.locate(number);
    return { ...state.index.entry(local), number, id: String(number) };
  }

  search(query: string, options: SearchOptions): ProjectHit[] {
    const stalenessOf = ({ number }: IndexedEntry): Staleness => {
      const { state, local } = this.locate(number);
      return stalenessIn(state, local);
    };
    return searchIndex(this, query, options, undefined, stalenessOf).map((hit) => {
      const { state, local } = this.locate(Number(hit.id));
      const entry = state.index.entry(local);
      const section = state.index.sectionsOf(entry).find(({ startLine }) => startLine === hit.startLine);
      const copies = this.copies.get(state.texts[section?.number ?? -1] ?? '') ?? [];
      return {
        project: state.name,
        ...hit,
        id: entry.id,
        alsoIn: copies.filter((name) => name !== state.name),
      };
    });
  }

  private locate(number: number): { state: State; local: number } {
    const { state, entry } = this.parts.findLast(
      (part) => part.entry <= number,
    ) as (typeof this.parts)[number];
    return { state, local: number - entry };
  }

  /** A rule file that was copied into thirty projects would otherwise fill every page of hits. */
  private joinFamilies(): Uint32Array {
    const families = Uint32Array.from(super.families);
    const firsts = new Map<string, { family: number; name: string }>();
    for (const { state, section } of this.parts.length > 1 ? this.parts : [])
      state.texts.forEach((text, i) => {
        const first = firsts.get(text);
        if (first) {
          families[section + i] = first.family;
          this.copies.set(text, unique([...(this.copies.get(text) ?? [first.name]), state.name]));
        } else if (text) firsts.set(text, { family: families[section + i] ?? 0, name: state.name });
      });
    return families;
  }
}
