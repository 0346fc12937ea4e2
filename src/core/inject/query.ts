import { extractTerms } from '../index/terms';
import type { WeightedTerms } from '../search/rank';

/** How much a word counts, by where it stands. */
const WEIGHT = { changed: 1, around: 0.3, path: 0.8, prompt: 0.6, program: 1.3, argument: 1 };
/** The start of a long text says what it is about, and each term costs a lookup. */
const MAX_CHARS = 4_000;
const MAX_TERMS = 45;

const queryTerms = (text: string): string[] =>
  extractTerms(text.slice(0, MAX_CHARS)).filter((term) => term.length > 1 || term > '~');

export function editQuery(
  paths: string[],
  removed: string,
  added: string,
  prompt: () => string,
): WeightedTerms {
  const before = new Set(queryTerms(removed));
  const after = queryTerms(added);
  const changed = new Set(after.filter((term) => !before.has(term)));
  return buildQuery([
    [pathWords(paths), WEIGHT.path],
    [queryTerms(prompt()).slice(0, 15), WEIGHT.prompt],
    [changed, WEIGHT.changed],
    [after, WEIGHT.around],
  ]);
}

export function commandQuery(actions: string[][], prompt: () => string): WeightedTerms {
  return buildQuery([
    [queryTerms(actions.map((words) => words.slice(0, 2).join(' ')).join(' ')), WEIGHT.program],
    [queryTerms(prompt()).slice(0, 15), WEIGHT.prompt],
    [queryTerms(actions.flat().join(' ')), WEIGHT.argument],
  ]);
}

export function readQuery(paths: string[], prompt: () => string): WeightedTerms {
  return buildQuery([
    [queryTerms(prompt()).slice(0, 30), WEIGHT.changed],
    [pathWords(paths), WEIGHT.path],
  ]);
}

export function promptQuery(text: string): WeightedTerms {
  return buildQuery([[queryTerms(text), WEIGHT.changed]]);
}

function pathWords(paths: string[]): string[] {
  const stems = paths.slice(0, 3).map((file) => file.replace(/\.\w+$/, ''));
  return queryTerms(stems.join(' '));
}

/** A term that stands in several places takes its highest weight. */
function buildQuery(parts: [terms: Iterable<string>, weight: number][]): WeightedTerms {
  const query: WeightedTerms = new Map();
  for (const [terms, weight] of parts) {
    for (const term of terms) {
      if (query.size < MAX_TERMS || query.has(term)) query.set(term, Math.max(weight, query.get(term) ?? 0));
    }
  }
  return query;
}
