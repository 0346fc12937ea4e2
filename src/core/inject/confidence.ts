import { type IndexedSection, TRAIT, TRAITS_PER_ENTRY } from '../index/format';
import type { Index } from '../index/reader';
import { languageOfFile } from '../scope/languages';
import { MAX_TERMS, type Scores, scoreSections, UNIT, type WeightedTerms } from '../search/rank';
import type { Vectors } from '../search/vectors';
import type { Cue } from './cue';
import type { ScopeMatch } from './scoped';

/** The terms whose sum is the log-odds that a call needs a section. docs/benchmarks.md describes the fit. */
const ODDS = {
  base: -3.3,
  /** These multiply the section's and the entry's score, each over the fourth root of the query's size. */
  section: 2.8,
  entry: 0.55,
  /** This multiplies the log of the query's size, because a long query matches something by chance. */
  querySize: -0.75,
  inScope: 0.6,
  sameLanguage: 1.15,
  foreignExamples: -1.4,
  /** This multiplies how much nearer in meaning the section is than `USUAL_NEARNESS`. */
  meaning: 3,
};
/**
 * These are added to the odds in full for an empty store, and not at all from `sections` on. A small store
 * cannot tell common words in code from rare ones, but a prompt is far less likely to match it by chance.
 */
const SMALL_STORE = { sections: 300, edit: -0.45, command: -0.45, prompt: 1.3, result: 1.3 };
const USUAL_NEARNESS = 0.125;

/** The confidence that the best section needs. Words must match better where there is no edit or command. */
export const CONFIDENCE_FLOOR: Record<Cue['event'], number> = {
  edit: 0.09,
  command: 0.09,
  prompt: 0.9,
  result: 0.7,
};
/** The share of the floor that the others need, once one has cleared it. */
const RUNNER_UP = 0.8;
/** One shared word is coincidence. */
const MIN_TERMS = 2;
/** How many sections are looked at closely, and how far under the floor's odds they may start. */
const SHORTLIST = { length: 10, slack: 0.7 };
const SHORTLIST_WITH_MEANING = { length: 16, slack: 1.5 };

/** Why a section that matched is not offered. */
export type Objection =
  'not-sent' | 'unranked' | 'scoped-elsewhere' | 'other-language' | 'one-word' | 'duplicate' | 'below-floor';

export interface RankedSection {
  section: IndexedSection;
  /** From 0 to 1. */
  confidence: number;
  objection?: Objection;
}

export interface Ranking {
  /** Best first. */
  matches: RankedSection[];
  /** The query, without the terms that no entry holds. */
  terms: WeightedTerms;
}

export interface RankOptions {
  vectors?: Vectors;
  /** Also returns the best sections that were left out: of this entry or, with `true`, of any. */
  explain?: number | true;
}

/** A section, and its odds in the units of its score. */
type SectionScore = [section: number, total: number];

/** The sections that match the cue's words, each with its confidence. */
export function rankSections(
  index: Index,
  cue: Cue,
  scoped: ReadonlyMap<number, ScopeMatch>,
  { vectors, explain }: RankOptions,
): Ranking {
  const smallness = Math.max(0, 1 - index.meta.sections / SMALL_STORE.sections);
  // In a large store, a path and a prompt alone never single out an unscoped section.
  const isHopeless = cue.event === 'result' && scoped.size === 0 && smallness === 0;
  const query: WeightedTerms = isHopeless ? new Map() : cue.query();
  if (query.size < MIN_TERMS) return { matches: [], terms: new Map() };
  const scores = scoreSections(index, query, 'pointed');
  let size = 0;
  for (const weight of query.values()) size += weight * weight;
  const base = ODDS.base + ODDS.querySize * Math.log(size) + SMALL_STORE[cue.event] * smallness;
  const unitsPerOdds = (UNIT * size ** 0.25) / ODDS.section;
  const { bonuses, objections } = judgeEntries(index, cue, scoped, scores, unitsPerOdds);

  const floor = CONFIDENCE_FLOOR[cue.event];
  const { length, slack } = vectors ? SHORTLIST_WITH_MEANING : SHORTLIST;
  const least = (Math.log(floor / (1 - floor)) - slack - base) * unitsPerOdds;
  const shortlist = shortlistSections(index, scores.sections, bonuses, objections, least | 0, length);
  const nearness = shortlist.length > 0 ? vectors?.nearnessTo(query, scores.known) : undefined;
  const matchOf = ([number, total]: SectionScore): RankedSection => {
    const section = index.section(number);
    const meaning = ODDS.meaning * ((nearness?.(section) ?? USUAL_NEARNESS) - USUAL_NEARNESS);
    return { section, confidence: 1 / (1 + Math.exp(-(base + total / unitsPerOdds + meaning))) };
  };
  const matches = shortlist.map(matchOf).sort((a, b) => b.confidence - a.confidence);
  const clears = (matches[0]?.confidence ?? 0) >= floor;
  for (const match of matches) {
    if (!clears || match.confidence < floor * RUNNER_UP) match.objection = 'below-floor';
  }

  if (explain !== undefined) {
    const { owners, families } = index;
    const reasonFor = (section: number): Objection => {
      if (((scores.sections[section] ?? 0) & MAX_TERMS) < MIN_TERMS) return 'one-word';
      return shortlist.some(([other]) => families[other] === families[section]) ? 'duplicate' : 'below-floor';
    };
    const others = Array.from(
      scores.sections,
      (score, section): SectionScore => [section, score + (bonuses[owners[section] ?? 0] ?? 0)],
    )
      .filter(([section]) => scores.sections[section] && (explain === true || owners[section] === explain))
      .filter(([section]) => !shortlist.some(([other]) => other === section))
      .sort((a, b) => b[1] - a[1]);
    for (const one of others.slice(0, 5))
      matches.push({ ...matchOf(one), objection: objections[owners[one[0]] ?? 0] ?? reasonFor(one[0]) });
  }
  return { matches, terms: new Map([...query].filter(([term]) => scores.known.has(term))) };
}

/** Gives each entry a bonus or an objection, from its other sections, its scope and its language. */
function judgeEntries(
  index: Index,
  cue: Cue,
  scoped: ReadonlyMap<number, ScopeMatch>,
  { entries: entryScores }: Scores,
  unitsPerOdds: number,
): { bonuses: Int32Array; objections: (Objection | undefined)[] } {
  const { traits } = index;
  const language = cue.paths.reduce((all, file) => all | languageOfFile(file), 0);
  const inScopeBonus = (ODDS.inScope * unitsPerOdds) | 0;
  const sameLanguage = (ODDS.sameLanguage * unitsPerOdds) | 0;
  const foreignExamples = (ODDS.foreignExamples * unitsPerOdds) | 0;
  const entryShare = Math.round((1024 * ODDS.entry) / ODDS.section);
  const hasFile = cue.paths.length > 0;
  // A guide for one kind of file also covers that kind's tools, and a command names no file to rule it out.
  const excused = cue.event === 'command' && !hasFile ? TRAIT.byFileType : 0;
  const bonuses = new Int32Array(entryScores.length);
  const objections = new Array<Objection | undefined>(entryScores.length);
  for (let entry = 0; entry < entryScores.length; entry++) {
    const score = entryScores[entry] as number;
    if (score === 0) continue;
    const flags = traits[entry * TRAITS_PER_ENTRY] as number;
    const limitedTo = traits[entry * TRAITS_PER_ENTRY + 1] as number;
    const examples = traits[entry * TRAITS_PER_ENTRY + 2] as number;
    const inScope = scoped.has(entry);
    bonuses[entry] =
      (score >> 10) * entryShare +
      (inScope ? inScopeBonus : 0) +
      (limitedTo & language ? sameLanguage : 0) +
      (language && examples && !(examples & language) ? foreignExamples : 0);
    if (!(flags & TRAIT.injectable)) objections[entry] = 'not-sent';
    else if (flags & TRAIT.unranked) objections[entry] = 'unranked';
    else if (!inScope && flags & TRAIT.scoped && !(flags & excused)) objections[entry] = 'scoped-elsewhere';
    else if (!inScope && limitedTo && hasFile && !(limitedTo & language))
      objections[entry] = 'other-language';
  }
  return { bonuses, objections };
}

/** Keeps the best sections above `least` with no objection and no near-duplicates. Ties keep the earlier. */
function shortlistSections(
  index: Index,
  scores: Int32Array,
  bonuses: Int32Array,
  objections: (Objection | undefined)[],
  least: number,
  length: number,
): SectionScore[] {
  const { starts } = index;
  const best: SectionScore[] = [];
  let bar = least;
  for (let entry = 0; entry < bonuses.length; entry++) {
    if (objections[entry]) continue;
    const bonus = bonuses[entry] as number;
    const end = starts[entry + 1] as number;
    for (let section = starts[entry] as number; section < end; section++) {
      const score = scores[section] as number;
      if (score + bonus <= bar || (score & MAX_TERMS) < MIN_TERMS) continue;
      insertByScore(best, [section, score + bonus], index.families);
      if (best.length > length) best.pop();
      if (best.length === length) bar = (best[length - 1] as SectionScore)[1];
    }
  }
  return best;
}

function insertByScore(best: SectionScore[], scored: SectionScore, families: Uint32Array): void {
  const family = families[scored[0]];
  let at = 0;
  for (; at < best.length && (best[at] as SectionScore)[1] >= scored[1]; at++) {
    if (families[(best[at] as SectionScore)[0]] === family) return;
  }
  const twin = best.findIndex((other) => families[other[0]] === family);
  if (twin >= 0) best.splice(twin, 1);
  best.splice(at, 0, scored);
}
