import { sumBy } from '../../base/util/collections';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { outcomeSections } from '../../core/search/outcome';
import type { Fault } from './fault';

/** Roughly the size of the opening lines, and of an entry's heading without its title and file. */
const OPENING_CHARS = 200;
const HEAD_CHARS = 25;
/** The line that names what was left out. */
const NAMES_CHARS = 300;

/** Finds the `always` entries that do not fit in a new context, filling it in the order that a hook does. */
export function findOversizedAlways(index: Index, budget: number): [IndexedEntry, Fault][] {
  const taken = new Set<string>();
  const sized = index.overview().always.flatMap((number) => {
    const entry = index.entry(number);
    const sections = (outcomeSections(index, entry) ?? index.sectionsOf(entry)).filter(
      ({ key, hostLoads }) => !hostLoads && !taken.has(key) && taken.add(key),
    );
    const chars = sumBy(sections, ({ heading, text }) => heading.length + text.length + 2);
    return chars > 0 ? [{ entry, size: chars + entry.file.length + HEAD_CHARS }] : [];
  });
  if (sized.reduce((sum, { size }) => sum + size, OPENING_CHARS) <= budget) return [];
  const all = budget - OPENING_CHARS - NAMES_CHARS;
  let room = all;
  return sized.flatMap(({ entry, size }): [IndexedEntry, Fault][] => {
    if (size <= room) {
      room -= size;
      return [];
    }
    const left = size > all ? `about ${all}` : `about ${room} after the other \`always\` entries`;
    const cause = `it always applies, but has ${entry.chars} characters and a session's start has room for ${left}, so it is only named there`;
    return [
      [entry, { rule: 'always', cause, fix: 'Shorten it, or move its parts to entries with a scope.' }],
    ];
  });
}
