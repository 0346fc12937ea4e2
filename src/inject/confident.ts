import { languageOfFile } from '../scope/languages';
import { type IndexedSection, TRAIT, TRAITS_PER_ENTRY } from '../search/index-format';
import type { Index } from '../search/index-reader';
import { areAlike } from '../search/likeness';
import { type Query, scoreSections } from '../search/rank';
import type { Vectors } from '../search/vectors';
import type { Cue } from './cue';
import type { ScopeMatch } from './scoped';

/** The log-odds that a section is the one a call needs, as a sum. Fitted as docs/benchmarks.md describes. */
const ODDS = {
  base: -3.3,
  /** Times the section's score, and its whole entry's. */
  section: 2.8,
  entry: 0.55,
  /** Times the log of the query's size: a long one matches something by chance. */
  querySize: -0.75,
  inScope: 0.6,
  sameLanguage: 1.15,
  foreignExamples: -1.4,
  /** Times how much nearer in meaning it is than `USUAL_NEARNESS`. */
  meaning: 5,
};
const EMPHASIS = { prose: 0.65, subject: 0.85 };
const USUAL_NEARNESS = 0.14;

/** The confidence that the best section needs. With no edit or command in sight, words must say more. */
export const FLOOR: Record<Cue['event'], number> = { edit: 0.09, command: 0.09, prompt: 0.9, result: 0.7 };
/** The share of the floor that the others need, once one has cleared it. */
const RUNNER_UP = 0.8;
/** One shared word is coincidence. */
const MIN_TERMS = 2;
/** How many sections are looked at closely. */
const SHORTLIST = 10;
const SHORTLIST_WITH_MEANING = 16;

/** Why a section that matched is not offered. */
export type Objection =
  'not-sent' | 'scoped-elsewhere' | 'other-language' | 'one-word' | 'duplicate' | 'below-floor';

export interface Candidate {
  section: IndexedSection;
  /** From 0 to 1. */
  confidence: number;
  objection?: Objection;
}

export interface Ranking {
  /** Best first. */
  candidates: Candidate[];
  /** The query, less the terms that no entry holds. */
  terms: Query;
}

export interface RankOptions {
  vectors?: Vectors;
  /** To explain: also returns the sections of this entry, or with `true` the best of all that are objected to. */
  explain?: number | true;
}

interface Judged {
  number: number;
  odds: number;
  objection?: Objection;
}

/** The sections that match the cue's words, each with its confidence. */
export function rankSections(
  index: Index,
  cue: Cue,
  scoped: ReadonlyMap<number, ScopeMatch>,
  { vectors, explain }: RankOptions,
): Ranking {
  const query = cue.query();
  if (query.size < MIN_TERMS) return { candidates: [], terms: new Map() };
  const { score, matched, entryScore, sections, known } = scoreSections(index, query, EMPHASIS);
  const size = [...query.values()].reduce((sum, weight) => sum + weight * weight, 0);
  const scale = size ** -0.25;
  const base = ODDS.base + ODDS.querySize * Math.log(size);
  const floor = FLOOR[cue.event];
  const leastOdds =
    explain === undefined ? Math.log(floor / (1 - floor)) - (vectors ? 1.5 : 0.7) : Number.NEGATIVE_INFINITY;
  // What no entry's traits could make up for. Most sections end here.
  const mostHelp = base + ODDS.inScope + ODDS.sameLanguage;
  const traitsOf = entryJudge(index, cue, scoped);
  const { owners } = index;

  const judged: Judged[] = [];
  for (let i = 0; i < sections.length; i++) {
    const number = sections[i] as number;
    const entry = owners[number] as number;
    const evidence =
      scale * (ODDS.section * (score[number] as number) + ODDS.entry * (entryScore[entry] as number));
    if (evidence + mostHelp < leastOdds) continue;
    const { bonus, objection = (matched[number] as number) < MIN_TERMS ? 'one-word' : undefined } =
      traitsOf(entry);
    const odds = base + evidence + bonus;
    if (odds >= leastOdds && (!objection || explain !== undefined)) judged.push({ number, odds, objection });
  }
  judged.sort((a, b) => b.odds - a.odds || a.number - b.number);

  const nearness = vectors?.nearnessTo(index, query);
  const candidateOf = ({ number, odds, objection }: Judged, section = index.section(number)): Candidate => {
    const meaning = ODDS.meaning * ((nearness?.(section) ?? USUAL_NEARNESS) - USUAL_NEARNESS);
    return { section, confidence: 1 / (1 + Math.exp(-odds - meaning)), objection };
  };
  const candidates = shortlist(index, judged, vectors ? SHORTLIST_WITH_MEANING : SHORTLIST, candidateOf);
  const clears = (candidates[0]?.confidence ?? 0) >= floor;
  for (const candidate of candidates) {
    if (!clears || candidate.confidence < floor * RUNNER_UP) candidate.objection = 'below-floor';
  }
  const isAsked = ({ number, objection }: Judged): boolean =>
    !candidates.some(({ section }) => section.number === number) &&
    (explain === true ? objection !== undefined : owners[number] === explain);
  const asked = explain === undefined ? [] : judged.filter(isAsked).slice(0, 5);
  candidates.push(...asked.map((one) => candidateOf({ ...one, objection: one.objection ?? 'below-floor' })));
  return { candidates, terms: new Map(known.map((term) => [term, query.get(term) ?? 0])) };
}

/** The best few that nothing speaks against, one of each set of near-duplicates. */
function shortlist(
  index: Index,
  judged: Judged[],
  length: number,
  candidateOf: (one: Judged, section: IndexedSection) => Candidate,
): Candidate[] {
  const candidates: Candidate[] = [];
  for (const one of judged) {
    if (candidates.length === length) break;
    if (one.objection) continue;
    const section = index.section(one.number);
    if (candidates.some((other) => areAlike(section, other.section))) one.objection = 'duplicate';
    else candidates.push(candidateOf(one, section));
  }
  return candidates.sort((a, b) => b.confidence - a.confidence);
}

/** What an entry's scope and language say for or against sending any of it here. */
function entryJudge(
  index: Index,
  cue: Cue,
  scoped: ReadonlyMap<number, ScopeMatch>,
): (entry: number) => { bonus: number; objection?: Objection } {
  const { traits } = index;
  const language = cue.paths.reduce((all, file) => all | languageOfFile(file), 0);
  return (entry) => {
    const flags = traits[entry * TRAITS_PER_ENTRY] as number;
    const limitedTo = traits[entry * TRAITS_PER_ENTRY + 1] as number;
    const examples = traits[entry * TRAITS_PER_ENTRY + 2] as number;
    const inScope = scoped.has(entry);
    const bonus =
      (inScope ? ODDS.inScope : 0) +
      (limitedTo & language ? ODDS.sameLanguage : 0) +
      (language && examples && !(examples & language) ? ODDS.foreignExamples : 0);
    if (!(flags & TRAIT.injectable)) return { bonus, objection: 'not-sent' };
    if (inScope) return { bonus };
    // A guide for one kind of file also covers that kind's tools, and a command names no file to rule it out.
    const mayCoverCommand = flags & TRAIT.byFileType && cue.event === 'command' && cue.paths.length === 0;
    if (flags & TRAIT.scoped && !mayCoverCommand) return { bonus, objection: 'scoped-elsewhere' };
    return limitedTo && cue.paths.length > 0 && !(limitedTo & language)
      ? { bonus, objection: 'other-language' }
      : { bonus };
  };
}
