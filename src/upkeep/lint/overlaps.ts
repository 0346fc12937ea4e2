import { SHORT_ENTRY } from '../../entries/entry';
import { isCatchAll } from '../../entries/parse';
import type { IndexedEntry } from '../../search/index-format';
import type { Index } from '../../search/index-reader';
import { termsOf } from '../../search/terms';
import { followed, splitSymbol } from '../../staleness/citation';
import { unique } from '../../state/text';
import { type Claims, claimsOf, clash, compare, type Text } from '../../store/compare';
import { textOf } from '../../store/known';
import type { Files } from './files';

/** A short entry, or one paragraph or list item of a long one. */
interface Passage extends Text {
  entry: IndexedEntry;
  /** Set for a part of a long entry. */
  line?: number;
  terms: Set<string>;
  /** The terms of its title, or all of them if it has none. */
  lead: Set<string>;
  claims?: Claims;
}

export interface Overlap {
  kind: 'duplicate' | 'contradiction';
  entry: IndexedEntry;
  other: IndexedEntry;
  otherLine?: number;
}

/** A passage is looked up by its rarest words and word pairs, each of which leads to only so many others. */
const LOOKUP = { keys: 12, passages: 20, compared: 4 };
/** Long guides oppose each other in some detail all the time. Two passages have to share this much of their words. */
const MIN_SHARED = 0.5;
/** Titles are short, and alike more often by chance. */
const TITLE_DISCOUNT = 0.15;

/** The entries that say the same as another, or the opposite, in time that grows with their number and not its square. */
export function overlapsAmong(
  index: Index,
  entries: IndexedEntry[],
  files: Files,
  isKnown: (a: IndexedEntry, b: IndexedEntry) => boolean,
): Overlap[] {
  // Each tool needs its own copy of a rule, and a rule for other files may well say otherwise.
  const isCopy = (a: IndexedEntry, b: IndexedEntry): boolean =>
    a.source !== b.source && a.source !== 'store' && b.source !== 'store';
  const isOpen = (a: IndexedEntry, b: IndexedEntry): boolean =>
    a !== b && !isKnown(a, b) && scopesMeet(a, b, files);
  const found = new Map<string, Overlap>();
  const told = new Set<string>();
  const add = (overlap: Overlap): void => {
    const { kind, entry, other } = overlap;
    const pair = [entry.number, other.number].sort().join();
    if (
      told.has(pair) ||
      found.has(`${kind} ${entry.number}`) ||
      (kind === 'duplicate' && isCopy(entry, other))
    )
      return;
    told.add(pair);
    found.set(`${kind} ${entry.number}`, overlap);
  };

  const firsts = new Map<string, IndexedEntry>();
  for (const entry of entries.filter(({ chars }) => chars > SHORT_ENTRY)) {
    const text = index.families.subarray(entry.firstSection, entry.firstSection + entry.sectionCount).join();
    const other = firsts.get(text);
    if (!other) firsts.set(text, entry);
    else if (isOpen(entry, other)) add({ kind: 'duplicate', entry, other });
  }

  const isShort = ({ chars }: IndexedEntry): boolean => chars <= SHORT_ENTRY;
  if (!entries.some(isShort)) return [...found.values()];
  // Long entries first: a short one is compared with all that came before it.
  const passages = [...entries.filter((entry) => !isShort(entry)), ...entries.filter(isShort)].flatMap(
    (entry) => passagesOf(index, entry),
  );
  for (const [ours, theirs] of likelyPairs(passages)) {
    if (!isOpen(ours.entry, theirs.entry)) continue;
    ours.claims ??= claimsOf(ours);
    theirs.claims ??= claimsOf(theirs);
    const forth = compare(ours.claims, theirs.claims);
    const back = compare(theirs.claims, ours.claims);
    const overlap = { entry: ours.entry, other: theirs.entry, otherLine: theirs.line };
    if ((forth === 'opposed' || back === 'opposed') && clash(ours.claims, theirs.claims))
      add({ kind: 'contradiction', ...overlap });
    else if (forth === 'known' && back !== 'opposed') add({ kind: 'duplicate', ...overlap });
    else if (back === 'known' && !forth && !theirs.line)
      add({ kind: 'duplicate', entry: theirs.entry, other: ours.entry });
  }
  return [...found.values()];
}

function passagesOf(index: Index, entry: IndexedEntry): Passage[] {
  const sections = index.sectionsOf(entry);
  const passage = (title: string, body: string, line?: number): Passage => ({
    entry,
    title,
    body,
    line,
    terms: new Set(termsOf(`${title}\n${body}`)),
    lead: new Set(termsOf(title || body)),
  });
  // With no title of its own, an entry is known by its file's name, which claims nothing.
  const isNamedOnly =
    entry.file
      .replace(/(?:\.instructions)?\.\w+$/, '')
      .split('/')
      .at(-1) === entry.title;
  if (entry.chars <= SHORT_ENTRY) return [passage(isNamedOnly ? '' : entry.title, textOf(entry, sections))];
  return sections.flatMap(({ text, endLine }) => {
    let line = endLine - text.split('\n').length + 1;
    const prose = text.replace(/^ *```[\s\S]*?^ *```/gm, (code) => code.replace(/.+/g, ''));
    return prose.split(/(?<=\n)(?=\n| *(?:[-*+]|\d+\.) )/).map((block) => {
      const first = line + Number(block.startsWith('\n'));
      line += block.split('\n').length - 1;
      return passage('', block, first);
    });
  });
}

function* likelyPairs(passages: Passage[]): Generator<[Passage, Passage]> {
  const keysOf = ({ terms }: Passage): string[] =>
    [...terms].flatMap((term, i, all) => (i > 0 ? [term, `${all[i - 1]} ${term}`] : [term]));
  const holders = new Map<string, Passage[]>();
  for (const passage of passages) {
    const lists = keysOf(passage).map((key) => {
      const list = holders.get(key) ?? [];
      holders.set(key, list);
      return list;
    });
    const rarest = passage.line
      ? []
      : lists.filter(({ length }) => length > 0).sort((a, b) => a.length - b.length);
    const others = unique(rarest.slice(0, LOOKUP.keys).flatMap((list) => list.slice(-LOOKUP.passages)));
    for (const list of lists) list.push(passage);
    const nearest = others
      .map((other) => ({ other, share: shareOf(passage, other) }))
      .filter(({ share }) => share >= MIN_SHARED)
      .sort((a, b) => b.share - a.share);
    for (const { other } of nearest.slice(0, LOOKUP.compared)) yield [passage, other];
  }
}

/** Of their words; or of their titles', since two rules may be opposed and give quite different reasons. */
function shareOf(a: Passage, b: Passage): number {
  const dice = (ours: Set<string>, theirs: Set<string>): number => {
    let shared = 0;
    for (const term of ours) if (theirs.has(term)) shared++;
    return shared > 1 ? (2 * shared) / (ours.size + theirs.size) : 0;
  };
  return Math.max(dice(a.terms, b.terms), dice(a.lead, b.lead) - TITLE_DISCOUNT);
}

/** Whether the two can be sent for the same call. */
function scopesMeet(a: IndexedEntry, b: IndexedEntry, files: Files): boolean {
  const globsOf = (entry: IndexedEntry): string[] => {
    const { paths, symbols } = followed(entry);
    return [
      ...paths.filter((glob) => !glob.startsWith('!') && !isCatchAll(glob)),
      ...symbols.map((symbol) => splitSymbol(symbol)[0]),
    ];
  };
  const areOtherLanguages =
    a.languages.length * b.languages.length > 0 && !a.languages.some((one) => b.languages.includes(one));
  if (areOtherLanguages) return false;
  const [ours, theirs] = [globsOf(a), globsOf(b)];
  if (ours.length === 0 || theirs.length === 0) {
    const { length: both } = a.commands.filter((one) =>
      b.commands.some((other) => one.startsWith(other) || other.startsWith(one)),
    );
    return ours.length + theirs.length > 0 || both > 0 || a.commands.length * b.commands.length === 0;
  }
  return ours.some((one) => theirs.some((other) => one === other || files.overlap(one, other)));
}
