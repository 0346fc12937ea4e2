/* Answers a query with the sections of the index that match it best. */

import { sumBy, unique } from '../../base/util/collections';
import { oneLine } from '../../base/util/text';
import type { IndexedEntry, IndexedSection } from '../index/format';
import type { Index } from '../index/reader';
import { extractTerms } from '../index/terms';
import { CodeReader } from '../staleness/reader';
import { checkStaleness, type Staleness } from '../staleness/stale';
import { type Excerpt, makeExcerpt } from './excerpt';
import { createEntryFilter, type Filters } from './filters';
import { MAX_TERMS, rarity, scoreSections, UNIT } from './rank';

export interface SearchOptions extends Filters {
  limit?: number;
}

export interface Hit
  extends Pick<IndexedEntry, 'id' | 'kind' | 'title' | 'source' | 'pack' | 'status' | 'created'>,
    Pick<IndexedSection, 'heading' | 'startLine' | 'endLine'>,
    Staleness,
    Excerpt {
  /** Null for an entry in a commit message. */
  file: string | null;
  commit?: string;
  score: number;
  /** An estimate of what reading this section costs. */
  tokens: number;
}

interface ScoredSection {
  entry: IndexedEntry;
  section: IndexedSection;
  staleness: Staleness;
  score: number;
}

/** What the rest of an entry adds to one of its sections. */
const ENTRY_SHARE = 0.3;
/** What matching every word of the query is worth, on the scale of a cosine. */
const WORDS_SHARE = 0.4;
/** A section that shares no word with the query must come this near in meaning. */
const MIN_NEARNESS = 0.25;
/** A stale section keeps this share of its score, so that not every weak match pushes it off the list. */
const STALE_SHARE = 0.5;

/**
 * Returns the best sections, without near-duplicates and with stale ones last. Equal scores keep the order of
 * the sources. `nearness` is each section's cosine to the query, if an encoder has given one. `stalenessOf` is for
 * a caller that has already compared the entries with their code.
 */
export function searchIndex(
  index: Index,
  text: string,
  options: SearchOptions = {},
  nearness?: Float32Array,
  stalenessOf?: (entry: IndexedEntry) => Staleness,
): Hit[] {
  const { limit = 10 } = options;
  const isWanted = createEntryFilter(options);
  const terms = new Set(unique(extractTerms(text)).slice(0, MAX_TERMS));
  const phrases = findPhrases(text);
  const scores = computeScores(index, terms, nearness);
  // A phrase may be made of words too common to be indexed.
  const candidates = listBestFirst(scores, phrases.length > 0 && terms.size === 0);

  const reader = new CodeReader(index.meta.root);
  const chosen: ScoredSection[] = [];
  let fresh = 0;
  const wanted = new Map<IndexedEntry, boolean>();
  for (const number of candidates) {
    if (fresh >= limit || chosen.length >= 3 * limit) break;
    if (chosen.some(({ section }) => index.families[section.number] === index.families[number])) continue;
    const entry = index.entry(index.owners[number] ?? 0);
    if (!wanted.has(entry)) wanted.set(entry, isWanted(entry));
    if (!wanted.get(entry)) continue;
    const section = index.section(number);
    const all =
      phrases.length > 0 ? normalisePhrase(`${section.heading || entry.title}\n${section.text}`) : '';
    if (!phrases.every((phrase) => all.includes(phrase))) continue;
    const staleness = stalenessOf?.(entry) ?? checkStaleness(reader, entry);
    if (!staleness.stale) fresh++;
    const score = (scores[number] ?? 0) * (staleness.stale ? STALE_SHARE : 1);
    chosen.push({ entry, section, staleness, score });
  }
  return chosen
    .sort((a, b) => b.score - a.score)
    .slice(0, limit)
    .map((found) => toHit(found, terms))
    .sort((a, b) => Number(a.stale) - Number(b.stale));
}

/** Lists the sections that match, or all. It sorts one band of scores at a time, as most searches end in the first. */
function* listBestFirst(scores: Float32Array, withUnmatched: boolean): Generator<number> {
  let best = 0;
  for (let i = 0; i < scores.length; i++) best = Math.max(best, scores[i] as number);
  let ceiling = best;
  for (const floor of [0.75 * best, 0.5 * best, 0.25 * best, withUnmatched ? -1 : 0]) {
    const band: number[] = [];
    for (let i = 0; i < scores.length; i++)
      if ((scores[i] as number) > floor && (scores[i] as number) <= ceiling) band.push(i);
    yield* band.sort((a, b) => (scores[b] ?? 0) - (scores[a] ?? 0) || a - b);
    ceiling = floor;
  }
}

function computeScores(index: Index, terms: Set<string>, nearness: Float32Array | undefined): Float32Array {
  const query = new Map([...terms].map((term) => [term, 1]));
  const { sections, entries, known } = scoreSections(index, query, 'plain');
  const { owners } = index;
  const words = new Float32Array(sections.length);
  sections.forEach((own, section) => {
    if (own) words[section] = (own + ENTRY_SHARE * (entries[owners[section] ?? 0] ?? 0)) / UNIT;
  });
  if (!nearness) return words;
  const most = sumBy([...terms], (term) => known.get(term) ?? rarity(index, 0)) || 1;
  return words.map((own, section) => {
    const near = Math.max(0, nearness[section] ?? 0);
    return own > 0 || near >= MIN_NEARNESS ? near + (WORDS_SHARE * own) / most : 0;
  });
}

/** Finds the phrases that a query has in quotes, normalised. */
export function findPhrases(query: string): string[] {
  return Array.from(query.matchAll(/["“]([^"“”]+)["”]/g), ([, phrase = '']) =>
    normalisePhrase(phrase),
  ).filter((phrase) => phrase.trim());
}

/** Keeps only lower-case words, each between spaces unless its script is written without any. */
export function normalisePhrase(text: string): string {
  const lower = text.normalize('NFKC').toLowerCase();
  const words = oneLine(lower.replace(/[^\p{L}\p{N}+#]+/gu, ' '));
  return ` ${words} `.replace(/ ?([\u0e00-\u109f\u1780-\u17ff\u3040-\u9fff\uac00-\ud7af]) ?/g, '$1');
}

function toHit({ entry, section, staleness, score }: ScoredSection, terms: Set<string>): Hit {
  const { id, kind, title, source, file, status, created } = entry;
  const { heading, startLine, endLine, text } = section;
  return {
    id,
    kind,
    title,
    heading,
    source,
    pack: entry.pack,
    file: file || null,
    commit: entry.commit || undefined,
    startLine,
    endLine,
    score: Number(score.toFixed(3)),
    tokens: Math.ceil(Buffer.byteLength(heading + text) / 4),
    status,
    created,
    ...staleness,
    ...makeExcerpt(text, terms),
  };
}
