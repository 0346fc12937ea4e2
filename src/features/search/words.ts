import { unique } from '../../base/util/collections';
import { clip } from '../../base/util/text';
import { extractTerms } from '../../core/index/terms';
import { type Excerpt, makeExcerpt } from '../../core/search/excerpt';
import { MAX_TERMS } from '../../core/search/rank';
import { findPhrases, normalisePhrase } from '../../core/search/search';

/** Terms, each with a weight from 0 to 1. */
export type TermWeights = Map<string, number>;

export interface Query {
  text: string;
  terms: Set<string>;
  /** For each of the query's words, the terms that may stand for it. */
  words: TermWeights[];
  hasPhrases: boolean;
  /** The terms of its phrases. A passage that lacks one need not be read. */
  required: string[];
  /** Whether a text holds every phrase that the query has in quotes. */
  holdsPhrases(text: string): boolean;
}

/** One part of a passage, and what one mention in it is worth. */
export type Field = [terms: Iterable<string>, worth: number];

const SATURATION = 0.9;

export function parseQuery(text: string): Query {
  const terms = unique(extractTerms(text)).slice(0, MAX_TERMS);
  const phrases = findPhrases(text);
  return {
    text,
    terms: new Set(terms),
    words: terms.map((term) => new Map([[term, 1]])),
    hasPhrases: phrases.length > 0,
    required: unique(phrases.flatMap(extractTerms)).slice(0, MAX_TERMS),
    holdsPhrases(other) {
      const all = phrases.length > 0 ? normalisePhrase(other) : '';
      return phrases.every((phrase) => all.includes(phrase));
    },
  };
}

/** Running text, in which a mention is worth less the more the text is longer than `typicalTerms`. */
export function runningText(text: string, typicalTerms: number, lengthEffect = 0.6): Field {
  const terms = extractTerms(text);
  return [terms, 1 / (1 - lengthEffect + (lengthEffect * terms.length) / typicalTerms)];
}

/** Works out BM25F's weights, which depend on nothing outside the passage. `share` scales them all. */
export function weighFields(fields: Field[], share = 1): TermWeights {
  const weights: TermWeights = new Map();
  for (const [terms, worth] of fields)
    for (const term of terms) weights.set(term, (weights.get(term) ?? 0) + worth);
  for (const [term, count] of weights) weights.set(term, (share * count) / (SATURATION + count));
  return weights;
}

/** Makes an excerpt that shows whether it starts in the middle of the text. */
export function quoteMatch(text: string, { terms }: Query): Excerpt {
  const { excerpt, highlights } = makeExcerpt(text, terms);
  if (clip(text, excerpt.length).startsWith(excerpt.slice(0, -1))) return { excerpt, highlights };
  return { excerpt: `… ${excerpt}`, highlights: highlights.map(([start, end]) => [start + 2, end + 2]) };
}
