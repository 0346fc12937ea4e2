import { termsOf } from '../index/terms';
import type { Query } from '../search/rank';

/** How much a word counts, by where it stands. */
const WEIGHT = { changed: 1, around: 0.3, path: 0.8, prompt: 0.6, program: 1.3, argument: 1 };
/** The start of a long text says what it is about, and each term costs a lookup. */
const MAX_CHARS = 4_000;
const MAX_TERMS = 45;

const wordsOf = (text: string): string[] =>
  termsOf(text.slice(0, MAX_CHARS)).filter((term) => term.length > 1 || term > '~');

export function editQuery(paths: string[], removed: string, added: string, prompt: () => string): Query {
  const before = new Set(wordsOf(removed));
  const after = wordsOf(added);
  const changed = new Set(after.filter((term) => !before.has(term)));
  return queryOf([
    [pathWords(paths), WEIGHT.path],
    [wordsOf(prompt()).slice(0, 15), WEIGHT.prompt],
    [changed, WEIGHT.changed],
    [after, WEIGHT.around],
  ]);
}

export function commandQuery(actions: string[][], prompt: () => string): Query {
  return queryOf([
    [wordsOf(actions.map((words) => words.slice(0, 2).join(' ')).join(' ')), WEIGHT.program],
    [wordsOf(prompt()).slice(0, 15), WEIGHT.prompt],
    [wordsOf(actions.flat().join(' ')), WEIGHT.argument],
  ]);
}

export function readQuery(paths: string[], prompt: () => string): Query {
  return queryOf([
    [wordsOf(prompt()).slice(0, 30), WEIGHT.changed],
    [pathWords(paths), WEIGHT.path],
  ]);
}

export function promptQuery(text: string): Query {
  return queryOf([[wordsOf(text), WEIGHT.changed]]);
}

function pathWords(paths: string[]): string[] {
  const stems = paths.slice(0, 3).map((file) => file.replace(/\.\w+$/, ''));
  return wordsOf(stems.join(' '));
}

/** A term that stands in several places takes its highest weight. */
function queryOf(parts: [terms: Iterable<string>, weight: number][]): Query {
  const query: Query = new Map();
  for (const [terms, weight] of parts) {
    for (const term of terms) {
      if (query.size < MAX_TERMS || query.has(term)) query.set(term, Math.max(weight, query.get(term) ?? 0));
    }
  }
  return query;
}
