import type { Index } from '../index/reader';
import { extractTerms, findTokens } from '../index/terms';
import type { TracedSection, TraceStep } from './trace';

const MAX_WORDS = 6;

/** A step holds stems, which nobody wrote. This gives each ranked section the words, as it spells them, that the call shares. */
export function addSharedWords(index: Index, step: TraceStep): TraceStep {
  const withWords = <T extends TracedSection>(traced: T): T =>
    traced.confidence === undefined
      ? traced
      : { ...traced, words: findSharedWords(index, traced, step.query) };
  return { ...step, sent: step.sent.map(withWords), passed: step.passed.map(withWords) };
}

function findSharedWords(
  index: Index,
  { id, title, at }: TracedSection,
  query: TraceStep['query'],
): string[] {
  const entry = index.find(id);
  const [, first = 0, last = Number.POSITIVE_INFINITY] = /:(\d+)-(\d+)$/.exec(at)?.map(Number) ?? [];
  const texts = (entry ? index.sectionsOf(entry) : [])
    .filter(({ startLine }) => startLine >= first && startLine <= last)
    .flatMap(({ heading, text }) => [heading, text]);
  const weights = new Map(Object.entries(query));
  const words: [word: string, weight: number][] = [];
  for (const [word] of findTokens([title, ...texts].join('\n'))) {
    const shared = extractTerms(word).filter((term) => weights.has(term));
    if (shared.length > 0) words.push([word, Math.max(...shared.map((term) => weights.get(term) ?? 0))]);
    for (const term of shared) weights.delete(term);
  }
  return words
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_WORDS)
    .map(([word]) => word);
}
