import { addTo, unique } from '../../base/util/collections';
import { clip, compareText, withoutControls } from '../../base/util/text';
import { isInForce, isWisdom, SHORT_ENTRY_CHARS } from '../../core/entries/entry';
import { sourceTraits } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import { extractTerms } from '../../core/index/terms';
import { claimsClash, extractClaims } from '../../core/store/compare';
import { joinSections } from '../../core/store/known-entries';
import { requireState, type StatePlace } from './why';

export interface LearnedEntry extends Pick<IndexedEntry, 'id' | 'kind' | 'title' | 'created'> {
  project: string;
  excerpt: string;
}

/** Entries of several projects that say much the same. The first is the oldest. */
export interface SharedLesson {
  title: string;
  projects: string[];
  /** `propose` offers the entry to a pack, when it is run in a clone of its project. */
  entries: (LearnedEntry & { propose: string })[];
}

interface Lesson extends Omit<LearnedEntry, 'excerpt'> {
  body: string;
  /** Its distinct terms, by number, in rising order. */
  terms: Uint32Array;
}

/** The cosine from which two entries count as one lesson, and the fewest terms that they must share. */
const MIN_LIKENESS = 0.4;
const MIN_SHARED_TERMS = 4;
/** A lesson is compared only with those that share two of its rarest terms, and not with all of them. */
const CLUES = 16;
const MAX_PER_CLUE = 100;
/** Among few entries every word looks common, so rarity is computed as if there were this many more. */
const PADDING = 60;
const MAX_LESSONS = 200;

/** Finds the lessons that several of these projects have learned apart, the most widespread first. */
export function findSharedLessons({ states }: { states: StatePlace[] }): SharedLesson[] {
  const numbers = new Map<string, number>();
  const toNumber = (term: string): number => numbers.get(term) ?? numbers.set(term, numbers.size).size - 1;
  const lessons = states
    .flatMap((place) => readLessons(place, toNumber))
    .sort((a, b) => compareText(a.created || '~', b.created || '~'));
  return groupLessons(lessons, numbers.size)
    .filter(isLearnedApart)
    .map(toSharedLesson)
    .sort((a, b) => b.projects.length - a.projects.length || compareText(a.title, b.title))
    .slice(0, MAX_LESSONS);
}

/** Another tool's rule file may list dozens of rules, and a to-do is about its own project. */
function readLessons(place: StatePlace, toNumber: (term: string) => number): Lesson[] {
  const { index } = requireState(place);
  return index
    .entries()
    .filter(
      (one) =>
        isInForce(one) && one.kind !== 'todo' && (isWisdom(one.kind) || sourceTraits(one).holdsOneRule),
    )
    .map((entry) => {
      const { id, kind, title, created } = entry;
      const body = joinSections(entry, index.sectionsOf(entry)).slice(0, SHORT_ENTRY_CHARS);
      const terms = Uint32Array.from(unique(extractTerms(`${title}\n${body}`)), toNumber).sort();
      return { project: place.name, id, kind, title, created, body, terms };
    });
}

/** Each lesson joins the group whose first member it is most like, so a chain of small steps makes no group. */
function groupLessons(lessons: Lesson[], termCount: number): Lesson[][] {
  const counts = new Uint32Array(termCount);
  for (const { terms } of lessons) for (const term of terms) (counts[term] as number)++;
  const weights = Float64Array.from(counts, (count) => Math.log((lessons.length + PADDING) / count));
  const groups = new Map<Lesson, Lesson[]>();
  const leadersByClue = new Map<number, number[]>();
  // For each leader, the last lesson that had a clue in common with it.
  const lastMet = new Int32Array(lessons.length).fill(-1);
  for (const [number, lesson] of lessons.entries()) {
    const clues = Array.from(lesson.terms)
      .filter((term) => counts[term] !== 1)
      .sort((a, b) => (counts[a] ?? 0) - (counts[b] ?? 0))
      .slice(0, CLUES);
    const candidates = new Set<Lesson>();
    for (const clue of clues)
      for (const other of leadersByClue.get(clue) ?? []) {
        if (lastMet[other] === number) candidates.add(lessons[other] as Lesson);
        lastMet[other] = number;
      }
    const leader = [...candidates]
      .map((other) => ({ other, likeness: computeLikeness(lesson.terms, other.terms, weights) }))
      .filter(({ likeness }) => likeness >= MIN_LIKENESS)
      .sort((a, b) => b.likeness - a.likeness)
      .slice(0, 3)
      .find(({ other }) => !claimsClash(extractClaims(lesson), extractClaims(other)))?.other;
    addTo(groups, leader ?? lesson, lesson);
    for (const clue of leader ? [] : clues)
      if ((leadersByClue.get(clue)?.length ?? 0) < MAX_PER_CLUE) addTo(leadersByClue, clue, number);
  }
  return [...groups.values()];
}

/** The cosine of two sorted sets of terms, in which rare terms count more. */
function computeLikeness(a: Uint32Array, b: Uint32Array, weights: Float64Array): number {
  let [shared, both, first, second] = [0, 0, 0, 0];
  let at = 0;
  for (const term of a) {
    const weight = weights[term] as number;
    first += weight;
    while (at < b.length && (b[at] as number) < term) at++;
    if (b[at] !== term) continue;
    shared++;
    both += weight;
  }
  for (const term of b) second += weights[term] as number;
  return shared < MIN_SHARED_TERMS ? 0 : both / Math.sqrt(first * second);
}

/** A fork or an import keeps an entry's id, and so is no second discovery. An id with a colon is only a path. */
function isLearnedApart(group: Lesson[]): boolean {
  const origins = unique(group.map(({ id, project }) => (id.includes(':') ? `${project} ${id}` : id)));
  return origins.length > 1 && unique(group.map(({ project }) => project)).length > 1;
}

function toSharedLesson(group: Lesson[]): SharedLesson {
  const firsts = [...new Map(group.toReversed().map((one) => [one.project, one])).values()];
  return {
    title: group[0]?.title ?? '',
    projects: firsts.map(({ project }) => project).sort(),
    entries: group
      .filter((one) => firsts.includes(one))
      .map(({ project, id, kind, title, created, body }) => ({
        project,
        id,
        kind,
        title,
        created,
        excerpt: clip(body, 400),
        propose: `heed pack propose ${quoteArgument(id)} PACK`,
      })),
  };
}

/** An id is a repository's text, and a person will paste this into a shell. */
function quoteArgument(text: string): string {
  if (/^\w[\w./:-]*$/.test(text)) return text;
  return `${text.startsWith('-') ? '-- ' : ''}'${withoutControls(text).replaceAll("'", String.raw`'\''`)}'`;
}
