import { sumBy, unique } from '../../../base/util/collections';
import { UsageError } from '../../../base/util/errors';
import { extractTerms } from '../../../core/index/terms';
import type { CodeAnswer, Question } from '../answers';
import type { CodeGraph } from '../graph';
import type { Definition } from '../scopes';
import { isTest, toSymbol, wholeFile } from '../target';

/** The weight of a matching word, by where it appears. */
const WEIGHT = { name: 3, around: 1.5, doc: 1, path: 1 };

interface Candidate {
  file: string;
  definition?: Definition;
  name: string;
  /** The weight with which each word of the query matches. */
  weights: number[];
}

/** Finds symbols by name, or by words in their name, comment and path. A file without any counts as one. */
export function find(graph: CodeGraph, { target = '', limit = 20 }: Question): CodeAnswer<'find'> {
  const query = target.trim().replaceAll('::', '.').toLowerCase();
  if (!query) throw new UsageError('Give a name, or some words.');
  const terms = unique(extractTerms(target));
  const known = new Map<string, string[]>();
  const has = (text: string, term: string): boolean => {
    if (!known.has(text)) known.set(text, extractTerms(text));
    return Boolean(known.get(text)?.includes(term));
  };
  const candidate = (file: string, definition?: Definition): Candidate => {
    const name = definition?.name ?? file.slice(file.lastIndexOf('/') + 1);
    const texts = { name, around: definition?.qualified ?? '', doc: definition?.doc ?? '', path: file };
    const places = Object.keys(WEIGHT) as (keyof typeof WEIGHT)[];
    const weights = terms.map(
      (term) => places.map((place) => (has(texts[place], term) ? WEIGHT[place] : 0)).find(Boolean) ?? 0,
    );
    return { file, definition, name, weights };
  };
  const candidates = graph.workspace.files.flatMap((file) => {
    const definitions = graph.scopes.sources
      .get(file)
      ?.definitions.filter(({ kind }) => kind !== 'impl' && kind !== 'namespace');
    return definitions?.length ? definitions.map((one) => candidate(file, one)) : [candidate(file)];
  });
  const rarity = terms.map((_, at) =>
    Math.log(1 + candidates.length / (1 + candidates.filter(({ weights }) => weights[at]).length)),
  );
  const most = sumBy(rarity, (one) => one * WEIGHT.name) || 1;

  const scoreOf = ({ file, definition, name, weights }: Candidate): number => {
    const qualified = (definition?.qualified ?? file).toLowerCase();
    const found = weights.filter(Boolean).length;
    // Its path alone would match every symbol in a file.
    const isAbout = terms.some((term) => has(name, term) || has(definition?.doc ?? '', term));
    const byWords =
      isAbout && found * 2 >= terms.length
        ? (sumBy(weights, (weight, at) => weight * (rarity[at] ?? 0)) / most) * (found / terms.length)
        : 0;
    const isExact =
      [name.toLowerCase(), qualified].includes(query) ||
      (qualified.endsWith(`.${query}`) && Boolean(definition));
    const byPart = name.toLowerCase().includes(query) ? query.length / name.length : 0;
    const byName = isExact ? 4 + Number(name === target) : byPart;
    const standing =
      (definition?.exported ? 1.1 : 1) *
      (definition?.local || definition?.kind === 'field' ? 0.7 : 1) *
      (isTest(file) ? 0.7 : 1);
    return ((byWords + byName) * standing) / (1 + name.length / 200);
  };
  const hits = candidates
    .map((one) => ({ ...one, score: scoreOf(one) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  const symbols = hits
    .slice(0, limit)
    .map(({ file, definition }) => (definition ? toSymbol(definition) : wholeFile(graph, file)));
  return { data: { symbols, total: hits.length }, subjects: symbols };
}
