import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import { isCurrent, isWisdom, KINDS } from '../entries/entry';
import type { ScopeKey, ScopeLists } from '../entries/scope-keys';
import { SCOPE_KEYS } from '../entries/scope-keys';
import { sourceTraits } from '../entries/source-traits';
import type { IndexedEntry, IndexedSection } from '../index/format';
import type { Index } from '../index/reader';
import { extractTerms } from '../index/terms';
import { MAX_TERMS, scoreSections } from '../search/rank';
import { scopeAfterMoves } from '../staleness/citation';
import { type Claims, claimsClash, compareClaims, type EntryWording, extractClaims } from './compare';

export interface EntryReference extends Pick<IndexedEntry, 'id' | 'title' | 'file'> {
  /** The entry holds other rules too, and superseding it would hide them all. */
  holdsMore?: boolean;
}

function toEntryReference({ id, title, file, kind, source, sectionCount }: IndexedEntry): EntryReference {
  const isOneRule =
    isWisdom(kind) || (kind !== 'doc' && sectionCount === 1 && sourceTraits({ source }).holdsOneRule);
  return { id, title, file, ...(!isOneRule && { holdsMore: true }) };
}

/** Lists the superseded files that hold several rules, all of which now leave search and injection. */
export function findHiddenFiles(index: Index, supersedes: string[] = []): string[] {
  return supersedes
    .flatMap((id) => index.find(id) ?? [])
    .flatMap((entry) => (entry.file && toEntryReference(entry).holdsMore ? entry.file : []));
}

interface Passage {
  entry: EntryReference;
  claims: Claims;
  scope: Scoped;
}

type Scoped = Partial<ScopeLists> & { always?: boolean; block?: boolean; requires?: string[] };

/** How many of the best-matching sections a new entry is compared with. */
const MAX_COMPARED = 30;
/** Of a longer entry, only the section that matches is compared. */
const MAX_WHOLE_CHARS = 20_000;
const MAX_CONTRADICTED = 3;

/** Matches the lead line that heed puts before the entries it sends, and the line naming those left out. */
const SENT_FRAME = /\[heed\](?:(?!## ).)*|(?:Also|Always) applies, .*/g;
/** Matches the heading of a sent entry: `## gotcha, 2026-03-01: Title (file:4-9)`. */
const SENT_HEADING = new RegExp(
  `(?:^|## )(?:${KINDS.join('|')})\\b.{0,200}?: (.{1,300}?) \\(\\S.{0,300}?:\\d+-\\d+\\)`,
  'gm',
);
const BREAK = '\0';

export class AlreadyKnownError extends HeedError {
  constructor(readonly entry: EntryReference) {
    super(
      'already-known',
      `already known as ${entry.id} ("${clip(entry.title, 60)}"). ${entry.holdsMore ? `To change it, edit that part of ${entry.file}.` : 'Use revise to change it, or supersedes to replace it.'}`,
    );
  }
}

/** Compares new text with the project's entries, including those that the current `record` has added. */
export class KnownEntries {
  private readonly added: Passage[] = [];
  private readonly superseded: string[] = [];

  /** `counts` narrows the entries that a text is compared with. */
  constructor(
    private readonly index: Index,
    private readonly counts: (entry: IndexedEntry) => boolean = () => true,
  ) {}

  /** Throws if the text is already known, with all of this scope. Otherwise returns the entries that it may contradict. */
  requireNew(text: EntryWording, supersedes: string[] = [], scope: Scoped = {}): EntryReference[] {
    const replaced = [...this.superseded, ...supersedes];
    const verdicts = splitPastedEntries(text).map((part) => {
      const claims = extractClaims(part);
      const all = [...this.added, ...this.findSimilarPassages(part)]
        .filter(({ entry }) => !replaced.includes(entry.id))
        .map((old) => ({ ...old, verdict: compareClaims(claims, old.claims) }));
      const those = (wanted: string): EntryReference[] =>
        all.flatMap(({ entry, verdict }) => (verdict === wanted ? [entry] : []));
      const twin = all.find((old) => old.verdict === 'known' && !addsScope(scope, old.scope))?.entry;
      // What one entry already says cannot be what sets it against another.
      return { twin, opposed: those('known').length > 0 ? [] : those('opposed') };
    });
    const twin = verdicts.every((part) => part.twin) && verdicts[0]?.twin;
    if (twin) throw new AlreadyKnownError(twin);
    return unique(verdicts.flatMap(({ opposed }) => opposed)).slice(0, MAX_CONTRADICTED);
  }

  /** The entries that a text may contradict, whether or not another one already says it. */
  findContradicted(text: EntryWording): EntryReference[] {
    const claims = extractClaims(text);
    return this.findSimilarPassages(text)
      .filter((old) => claimsClash(claims, old.claims))
      .slice(0, MAX_CONTRADICTED)
      .map(({ entry: { id, title, file } }) => ({ id, title, file }));
  }

  add(entry: EntryReference, text: EntryWording, supersedes: string[] = [], scope: Scoped = {}): void {
    this.added.push({ entry, claims: extractClaims(text), scope });
    this.superseded.push(...supersedes);
  }

  private findSimilarPassages({ title, body }: EntryWording): Passage[] {
    const { index } = this;
    const terms = unique(extractTerms(`${title}\n${body}`));
    const query = new Map(terms.slice(0, MAX_TERMS).map((term) => [term, 1]));
    const scores = scoreSections(index, query, 'plain').sections;
    // Parsing is most of the cost, and a section that shares no word with the text can neither repeat nor oppose it.
    const mayMatter = ({ number }: IndexedSection): boolean =>
      terms.length > MAX_TERMS || Boolean(scores[number]);
    const ranked = [...scores.keys()]
      .filter((number) => scores[number])
      .sort((a, b) => (scores[b] ?? 0) - (scores[a] ?? 0));
    const passages = new Map<number, Passage>();
    for (const number of ranked) {
      if (passages.size === MAX_COMPARED) break;
      const entry = index.entry(index.owners[number] ?? 0);
      const isWhole = entry.chars <= MAX_WHOLE_CHARS;
      const first = isWhole ? entry.firstSection : number;
      if (!isComparable(entry) || !this.counts(entry) || passages.has(first)) continue;
      const sections = isWhole ? index.sectionsOf(entry).filter(mayMatter) : [index.section(number)];
      passages.set(first, {
        entry: toEntryReference(entry),
        scope: { ...entry, ...scopeAfterMoves(entry) },
        claims: extractClaims({ title: entry.title, body: joinSections(entry, sections) }),
      });
    }
    return [...passages.values()];
  }
}

export function joinSections({ title }: IndexedEntry, sections: IndexedSection[]): string {
  return sections
    .flatMap(({ heading, text }) => (heading && heading !== title ? [heading, text] : [text]))
    .join('\n\n');
}

/** Splits text that was pasted from what heed sent into its entries, without heed's framing. */
function splitPastedEntries({ title, body }: EntryWording): EntryWording[] {
  const [opening = '', ...rest] = body
    .replace(SENT_FRAME, '')
    .replace(SENT_HEADING, `${BREAK}$1${BREAK}`)
    .split(BREAK);
  const pasted = rest.flatMap((name, i) =>
    i % 2 === 0 ? [{ title: name.replace(' › ', '\n\n'), body: rest[i + 1]?.trim() || name }] : [],
  );
  const own = { title: title.replace(SENT_HEADING, '$1'), body: opening.trim() || body };
  return pasted.length > 0 && !opening.trim() ? pasted : [own, ...pasted];
}

function isComparable(entry: IndexedEntry): boolean {
  return isCurrent(entry) && entry.kind !== 'summary';
}

/** Known text is still worth recording if the new entry would arrive, or hold, where the old one does not. */
function addsScope(given: Scoped, old: Scoped): boolean {
  const adds = (key: ScopeKey | 'requires'): boolean =>
    (given[key] ?? []).some((item) => !old[key]?.includes(item));
  return [...SCOPE_KEYS, 'requires' as const].some(adds) || Boolean(given.block && !old.block);
}
