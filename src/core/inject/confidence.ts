import { type IndexedSection, TRAIT, TRAITS_PER_ENTRY, TRIGGER_STATE } from '../index/format';
import type { Index } from '../index/reader';
import { languageOfFile } from '../scope/languages';
import { MAX_TERMS, type Scores, scoreSections, UNIT, type WeightedTerms } from '../search/rank';
import type { Vectors } from '../search/vectors';
import type { Cue } from './cue';
import type { ScopeMatch } from './scoped';
import { fireTriggers } from './triggered';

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

/** As `ODDS`, for a section whose trigger has fired. Its words still count, for less. */
const TRIGGERED_ODDS = {
  base: 1,
  section: 2.15,
  entry: 0.35,
  querySize: -0.6,
  sameLanguage: 0.6,
  otherLanguage: -0.4,
  /** These multiply the logs of how many of its expressions matched, and of how many sections fired. */
  expressions: 2,
  fired: -1.5,
  /** The replaced text matched too, or the call's words were not worth ranking. */
  wasThere: -2,
  silenced: -2.3,
};
/** The fewer sections have triggers, the less likely one is to fire by chance. This multiplies the log of how many times fewer. */
const FEW_TRIGGERS = { odds: 0.6, fittedOn: 1_450, least: 20 };
export const TRIGGERED_FLOOR = 0.19;
/**
 * These are added to the odds of a section that has triggers and is matched by its words alone. Its keywords raise
 * its score, and if it has expressions, none of them fired.
 */
const UNFIRED_ODDS = { words: -1, expressions: -3.4, beforeAnyCall: -1.5 };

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
  | 'not-sent'
  | 'unranked'
  | 'scoped-elsewhere'
  | 'other-language'
  | 'one-word'
  | 'duplicate'
  | 'below-floor'
  | 'no-rule'
  | 'not-triggered';

export interface RankedSection {
  section: IndexedSection;
  /** From 0 to 1. */
  confidence: number;
  objection?: Objection;
  /** The expression of its triggers that fired. */
  trigger?: string;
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

/** The sections whose triggers fire, and then those that match the cue's words, each with its confidence. */
export function rankSections(
  index: Index,
  cue: Cue,
  scoped: ReadonlyMap<number, ScopeMatch>,
  options: RankOptions,
): Ranking {
  // In a large store, a path and a prompt alone never single out an unscoped section.
  const isHopeless =
    cue.event === 'result' && scoped.size === 0 && index.meta.sections >= SMALL_STORE.sections;
  const query: WeightedTerms = isHopeless ? new Map() : cue.query();
  const scores = query.size < MIN_TERMS ? undefined : scoreSections(index, query, 'pointed');
  let size = 0;
  for (const weight of query.values()) size += weight * weight;
  const triggered = rankTriggered(index, cue, scores, size);
  if (!scores) return { matches: triggered, terms: new Map() };
  const byWords = rankByWords(index, cue, scoped, { query, scores, size }, options).filter(
    ({ section }) =>
      !triggered.some((one) => index.families[one.section.number] === index.families[section.number]),
  );
  const isOffered = ({ objection }: RankedSection): number => Number(!objection);
  return {
    matches: [...triggered, ...byWords].sort((a, b) => isOffered(b) - isOffered(a)),
    terms: new Map([...query].filter(([term]) => scores.known.has(term))),
  };
}

function rankTriggered(index: Index, cue: Cue, scores: Scores | undefined, size: number): RankedSection[] {
  const fired = fireTriggers(index, cue);
  if (fired.size === 0) return [];
  const { owners, traits, families } = index;
  const odds = TRIGGERED_ODDS;
  const language = cue.paths.reduce((all, file) => all | languageOfFile(file), 0);
  const unit = UNIT * Math.max(1, size) ** 0.25;
  const base =
    odds.base +
    odds.querySize * Math.log(Math.max(1, size)) +
    odds.fired * Math.log(fired.size) +
    (cue.silence ? odds.silenced : 0) +
    FEW_TRIGGERS.odds *
      Math.max(
        0,
        Math.log(FEW_TRIGGERS.fittedOn / Math.max(FEW_TRIGGERS.least, index.meta.sectionsWithTriggers)),
      );
  const ranked = Array.from(fired, ([number, { pattern, count, wasThere }]) => {
    const entry = owners[number] ?? 0;
    const limitedTo = traits[entry * TRAITS_PER_ENTRY + 1] ?? 0;
    const total =
      base +
      (odds.section * (scores?.sections[number] ?? 0) + odds.entry * (scores?.entries[entry] ?? 0)) / unit +
      odds.expressions * Math.log(count) +
      (wasThere ? odds.wasThere : 0) +
      (limitedTo & language ? odds.sameLanguage : limitedTo && language ? odds.otherLanguage : 0);
    return { number, pattern, confidence: 1 / (1 + Math.exp(-total)) };
  }).sort((a, b) => b.confidence - a.confidence || a.number - b.number);
  const clears = (ranked[0]?.confidence ?? 0) >= TRIGGERED_FLOOR;
  return ranked.slice(0, SHORTLIST.length).map(({ number, pattern, confidence }, at) => {
    const isCopy = ranked.slice(0, at).some((better) => families[better.number] === families[number]);
    const objection =
      !clears || confidence < TRIGGERED_FLOOR * RUNNER_UP ? 'below-floor' : isCopy ? 'duplicate' : undefined;
    return { section: index.section(number), confidence, trigger: pattern, objection };
  });
}

function rankByWords(
  index: Index,
  cue: Cue,
  scoped: ReadonlyMap<number, ScopeMatch>,
  { query, scores, size }: { query: WeightedTerms; scores: Scores; size: number },
  { vectors, explain }: RankOptions,
): RankedSection[] {
  const smallness = Math.max(0, 1 - index.meta.sections / SMALL_STORE.sections);
  const base = ODDS.base + ODDS.querySize * Math.log(size) + SMALL_STORE[cue.event] * smallness;
  const unitsPerOdds = (UNIT * size ** 0.25) / ODDS.section;
  const { bonuses, objections } = judgeEntries(index, cue, scoped, scores, unitsPerOdds);

  const floor = CONFIDENCE_FLOOR[cue.event];
  const { length, slack } = vectors ? SHORTLIST_WITH_MEANING : SHORTLIST;
  const least = (Math.log(floor / (1 - floor)) - slack - base) * unitsPerOdds;
  const isCall = cue.event === 'edit' || cue.event === 'command';
  const penalties: number[] = [];
  penalties[TRIGGER_STATE.pending] = 0;
  penalties[TRIGGER_STATE.words] = (UNFIRED_ODDS.words * unitsPerOdds) | 0;
  penalties[TRIGGER_STATE.expressions] =
    (UNFIRED_ODDS[isCall ? 'expressions' : 'beforeAnyCall'] * unitsPerOdds) | 0;
  penalties[TRIGGER_STATE.skipped] = Number.NEGATIVE_INFINITY;
  const shortlist = shortlistSections(
    index,
    scores.sections,
    { bonuses, objections, penalties },
    least | 0,
    length,
  );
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
    const { owners, families, triggerStates } = index;
    const reasonFor = (section: number): Objection => {
      if (triggerStates[section] === TRIGGER_STATE.skipped) return 'no-rule';
      if (isCall && triggerStates[section] === TRIGGER_STATE.expressions) return 'not-triggered';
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
  return matches;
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
  { bonuses, objections, penalties }: ReturnType<typeof judgeEntries> & { penalties: number[] },
  least: number,
  length: number,
): SectionScore[] {
  const { starts, triggerStates } = index;
  const best: SectionScore[] = [];
  let bar = least;
  for (let entry = 0; entry < bonuses.length; entry++) {
    if (objections[entry]) continue;
    const bonus = bonuses[entry] as number;
    const end = starts[entry + 1] as number;
    for (let section = starts[entry] as number; section < end; section++) {
      const score = scores[section] as number;
      if (score + bonus <= bar || (score & MAX_TERMS) < MIN_TERMS) continue;
      const total = score + bonus + (penalties[triggerStates[section] ?? TRIGGER_STATE.pending] as number);
      if (total <= bar) continue;
      insertByScore(best, [section, total], index.families);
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
