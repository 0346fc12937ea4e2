import { SHORT_ENTRY_CHARS } from '../entries/entry';
import type { IndexedEntry, IndexedSection } from '../index/format';
import type { Index } from '../index/reader';

/** A decision record is sent as its outcome, up to a short entry's size, or as a later part that matched. */
export function outcomeSections(
  index: Index,
  entry: IndexedEntry,
  matched?: IndexedSection,
): IndexedSection[] | undefined {
  const all = entry.outcome?.map((place) => index.section(entry.firstSection + place));
  let chars = 0;
  const opening = all?.filter(({ text }, i) => {
    chars += text.length;
    return i === 0 || chars <= SHORT_ENTRY_CHARS;
  });
  const further = all?.find((section) => section.number === matched?.number && !opening?.includes(section));
  return further ? [further] : opening;
}
