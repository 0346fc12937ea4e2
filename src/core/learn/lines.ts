import { addTo, sumBy } from '../../base/util/collections';
import type { ChecklistLine } from '../entries/checklist-text';
import type { Observation } from './observation';
import type { SessionRecord } from './records';

/** A mistake that enough sessions have met. */
export interface LearnedLine extends ChecklistLine {
  id: string;
  isLocal?: boolean;
  /** Oldest first. */
  sightings: LineSighting[];
}

export interface LineSighting extends Observation {
  session: string;
  /** How many sessions came after this one. */
  age: number;
}

/** A sighting counts half after this many sessions. Days do not count, so idle projects forget nothing. */
const HALF_LIFE = 100;
/** Each further run that a session lost to a mistake adds this to its cost, up to twice the first. */
const RUN_COST = 0.25;

/** Weights for choosing the sighting to show. Each word that most sightings share counts 1. */
const SCORE = { remedy: 4, perChar: 1 / 25 };
const MAX_COMPARED = 30;

/** Lists each mistake that enough sessions met, even if its checklist is full. `records` is oldest first. */
export function learnLines(records: SessionRecord[]): LearnedLine[] {
  const cleared = new Map<string, number>();
  const met = new Map<string, LineSighting[]>();
  for (const [place, { id: session, observations, cleared: own }] of records.entries()) {
    for (const [id, at] of Object.entries(own)) cleared.set(id, Math.max(at, cleared.get(id) ?? 0));
    for (const one of observations) addTo(met, one.id, { ...one, session, age: records.length - 1 - place });
  }
  return [...met].flatMap(([id, all]) => {
    const sightings = dropRepeats(all.filter(({ at }) => at > (cleared.get(id) ?? 0)));
    const shown = pickClearest(sightings);
    if (!shown || sightings.length < Math.min(...sightings.map(({ needs }) => needs))) return [];
    const { checklist, title, example = '', isLocal } = shown;
    const weight = sumBy(
      sightings,
      ({ times, age }) => Math.min(2, 1 + RUN_COST * (times - 1)) * 0.5 ** (age / HALF_LIFE),
    );
    return [{ id, checklist, title, example, isLocal, sightings, weight: Number(weight.toPrecision(2)) }];
  });
}

/** Drops repeats: a finding that nobody fixes is printed in every session, but was only one mistake. */
function dropRepeats(sightings: LineSighting[]): LineSighting[] {
  const known = new Set<string>();
  return sightings.filter(({ places }) => {
    const isNew = !places || places.some((place) => !known.has(place));
    for (const place of places ?? []) known.add(place);
    return isNew;
  });
}

/** Picks the sighting to show: a short one with the usual wording and the remedy that most found. */
function pickClearest(sightings: LineSighting[]): LineSighting | undefined {
  const worded = sightings.filter(({ title }) => title).slice(-MAX_COMPARED);
  const words = new Map(worded.map((one) => [one, new Set(one.title.match(/\p{L}+/gu))]));
  const share = (test: (other: LineSighting) => unknown): number =>
    worded.filter(test).length / worded.length;
  const score = (one: LineSighting): number => {
    const { title, example = '', remedy } = one;
    const usual = [...(words.get(one) ?? [])].filter(
      (word) => share((other) => words.get(other)?.has(word)) >= 0.5,
    );
    const support = remedy ? SCORE.remedy * (1 + share((other) => other.remedy === remedy)) : 0;
    return usual.length + support - (title.length + example.length) * SCORE.perChar;
  };
  return worded.map((one) => ({ one, score: score(one) })).sort((a, b) => b.score - a.score)[0]?.one;
}
