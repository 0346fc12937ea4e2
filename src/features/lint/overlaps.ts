import { replaceFences } from '../../base/util/fences';
import { isCatchAll, SHORT_ENTRY_CHARS } from '../../core/entries/entry';
import { isInStore } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { extractTerms } from '../../core/index/terms';
import { scopeAfterMoves, splitSymbol } from '../../core/staleness/citation';
import {
  type Claims,
  claimsClash,
  compareClaims,
  type EntryWording,
  extractClaims,
} from '../../core/store/compare';
import { joinSections } from '../../core/store/known-entries';
import type { WorkTreeFiles } from './files';
import type { EntryNames } from './links';

/** A short entry, or one paragraph or list item of a long one. */
interface Passage extends EntryWording {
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

type ShouldCompare = (a: IndexedEntry, b: IndexedEntry) => boolean;

/** A passage is looked up by its rarest words and word pairs. These limit each stage of the lookup. */
const LOOKUP = { keys: 12, passages: 20, weighed: 16, compared: 4 };
/** Two passages are compared only if they share this much of their words. */
const MIN_SHARED = 0.5;
/** Titles are short, so they are more often alike by chance. */
const TITLE_DISCOUNT = 0.15;

/** Finds entries that repeat or contradict another, in linear time rather than by comparing every pair. */
export function findOverlaps(
  index: Index,
  entries: IndexedEntry[],
  files: WorkTreeFiles,
  names: EntryNames,
): Overlap[] {
  const isOpen: ShouldCompare = (a, b) => a !== b && !names.areRelated(a, b) && scopesMeet(a, b, files);
  // Each tool needs its own copy of a rule.
  const isCopy = ({ kind, entry, other }: Overlap): boolean =>
    kind === 'duplicate' && entry.source !== other.source && !isInStore(entry) && !isInStore(other);
  const firsts = new Map<string, Overlap>();
  for (const overlap of [
    ...findLongDuplicates(index, entries, isOpen),
    ...findShortOverlaps(index, entries, isOpen),
  ]) {
    const key = `${overlap.kind} ${overlap.entry.number}`;
    if (!firsts.has(key) && !isCopy(overlap)) firsts.set(key, overlap);
  }
  return [...firsts.values()];
}

/** Two long entries are compared only as wholes. */
function* findLongDuplicates(
  index: Index,
  entries: IndexedEntry[],
  isOpen: ShouldCompare,
): Generator<Overlap> {
  const firsts = new Map<string, IndexedEntry>();
  for (const entry of entries.filter((one) => !isShort(one))) {
    const text = index.families.subarray(entry.firstSection, entry.firstSection + entry.sectionCount).join();
    const other = firsts.get(text);
    if (!other) firsts.set(text, entry);
    else if (isOpen(entry, other)) yield { kind: 'duplicate', entry, other };
  }
}

function findShortOverlaps(index: Index, entries: IndexedEntry[], isOpen: ShouldCompare): Overlap[] {
  if (!entries.some(isShort)) return [];
  // Long entries come first, since a short one is compared only with those before it.
  const passages = [...entries.filter((entry) => !isShort(entry)), ...entries.filter(isShort)].flatMap(
    (entry) => splitPassages(index, entry),
  );
  const overlaps: Overlap[] = [];
  const inSeries = new Set<IndexedEntry>();
  for (const [ours, nearest] of findLikelyPairs(passages)) {
    const opposed: Passage[] = [];
    for (const theirs of nearest.filter(({ entry }) => isOpen(ours.entry, entry))) {
      const forth = compareClaims(cachedClaims(ours), cachedClaims(theirs));
      const back = compareClaims(cachedClaims(theirs), cachedClaims(ours));
      const pair = { entry: ours.entry, other: theirs.entry, otherLine: theirs.line };
      if (forth === 'opposed' || back === 'opposed') {
        if (!claimsClash(cachedClaims(ours), cachedClaims(theirs))) continue;
        opposed.push(theirs);
        overlaps.push({ kind: 'contradiction', ...pair });
      } else if (forth === 'known') overlaps.push({ kind: 'duplicate', ...pair });
      else if (back === 'known' && !theirs.line)
        overlaps.push({ kind: 'duplicate', entry: theirs.entry, other: ours.entry });
    }
    if (isSeries(opposed)) for (const { entry } of [ours, ...opposed]) inSeries.add(entry);
  }
  return overlaps.filter(
    ({ kind, entry, other }) => kind === 'duplicate' || !inSeries.has(entry) || !inSeries.has(other),
  );
}

/** Entries that all oppose one another were made from one template, each for a subject of its own. */
function isSeries(opposed: Passage[]): boolean {
  const [first, ...others] = opposed.map(cachedClaims);
  return first !== undefined && others.length > 1 && others.every((other) => claimsClash(first, other));
}

function cachedClaims(passage: Passage): Claims {
  passage.claims ??= extractClaims(passage);
  return passage.claims;
}

function isShort({ chars }: IndexedEntry): boolean {
  return chars <= SHORT_ENTRY_CHARS;
}

function splitPassages(index: Index, entry: IndexedEntry): Passage[] {
  const sections = index.sectionsOf(entry);
  const passage = (title: string, body: string, line?: number): Passage => ({
    entry,
    title,
    body,
    line,
    terms: new Set(extractTerms(`${title}\n${body}`)),
    lead: new Set(extractTerms(title || body)),
  });
  // An entry without a title takes its file's name as one, and that makes no claim to compare.
  const stem = entry.file.replace(/(?:\.instructions)?\.\w+$/, '');
  const isNamedOnly = stem.split('/').at(-1) === entry.title;
  if (isShort(entry)) return [passage(isNamedOnly ? '' : entry.title, joinSections(entry, sections))];
  return sections.flatMap(({ text, endLine }) => {
    let line = endLine - text.split('\n').length + 1;
    const prose = replaceFences(text, (lines) => '\n'.repeat(lines.length - 1));
    return prose.split(/(?<=\n)(?=\n| *(?:[-*+]|\d+\.) )/).map((block) => {
      const first = line + Number(block.startsWith('\n'));
      line += block.split('\n').length - 1;
      return passage('', block, first);
    });
  });
}

function* findLikelyPairs(passages: Passage[]): Generator<[Passage, Passage[]]> {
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
    const votes = new Map<Passage, number>();
    for (const list of rarest.slice(0, LOOKUP.keys))
      for (const other of list.slice(-LOOKUP.passages)) votes.set(other, (votes.get(other) ?? 0) + 1);
    for (const list of lists) list.push(passage);
    const nearest = [...votes]
      .sort((a, b) => b[1] - a[1])
      .slice(0, LOOKUP.weighed)
      .map(([other]) => ({ other, share: measureLikeness(passage, other) }))
      .filter(({ share }) => share >= MIN_SHARED)
      .sort((a, b) => b.share - a.share);
    yield [passage, nearest.slice(0, LOOKUP.compared).map(({ other }) => other)];
  }
}

/** How alike two passages or their titles are. Titles count, since opposed rules may give unlike reasons. */
function measureLikeness(a: Passage, b: Passage): number {
  const dice = (ours: Set<string>, theirs: Set<string>): number => {
    let shared = 0;
    for (const term of ours) if (theirs.has(term)) shared++;
    return shared > 1 || ours.size + theirs.size === 2 ? (2 * shared) / (ours.size + theirs.size) : 0;
  };
  return Math.max(dice(a.terms, b.terms), dice(a.lead, b.lead) - TITLE_DISCOUNT);
}

/** Whether the two can be sent for the same call. */
function scopesMeet(a: IndexedEntry, b: IndexedEntry, files: WorkTreeFiles): boolean {
  const globsOf = (entry: IndexedEntry): string[] => {
    const { paths, symbols } = scopeAfterMoves(entry);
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
    const sharesCommand = a.commands.some((one) =>
      b.commands.some((other) => one.startsWith(other) || other.startsWith(one)),
    );
    return ours.length + theirs.length > 0 || sharesCommand || a.commands.length * b.commands.length === 0;
  }
  return ours.some((one) => theirs.some((other) => one === other || files.globsOverlap(one, other)));
}
