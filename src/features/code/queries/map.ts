import { sumBy, unique } from '../../../base/util/collections';
import { type CodeAnswer, MAP_BUDGET, type Question } from '../answers';
import { type CodeGraph, mainDefinition } from '../graph';
import { pageRank } from '../page-rank';
import type { CodeFile, Definition } from '../scopes';
import { isTest, isUnder, requirePlace, toSymbol } from '../target';

/** The relative weight of a reference that is matched only by name, and of a test file. */
const WEAK = 0.1;
/** More symbols from one file would crowd out other files, and `outline` lists them all. */
const MAX_PER_FILE = 8;
/** No line of the map takes fewer tokens than this. */
const MIN_SYMBOL_TOKENS = 3;

/** Ranks the symbols that the code depends on most. It returns more than will fit, and the report cuts. */
export function map(graph: CodeGraph, question: Question): CodeAnswer<'map'> {
  const place = requirePlace(graph.workspace, question);
  const { sources } = graph;
  const numbers = new Map(sources.map((source, at) => [source, at]));
  const leanings = sources.map((source) => {
    const counts = new Map<Definition, number>();
    for (const use of graph.usesIn(source)) {
      const [scope, other] = use.target ? [use.target] : graph.namesakes(use);
      const definition = scope && !other && mainDefinition(scope);
      if (definition && definition.source !== source)
        counts.set(definition, (counts.get(definition) ?? 0) + (use.target ? 1 : WEAK ** 2));
    }
    // A hundred calls from one file say less than ten from ten.
    return Array.from(counts, ([definition, n]) => ({
      definition,
      to: numbers.get(definition.source) ?? 0,
      weight: Math.sqrt(n),
    }));
  });
  const starts = sources.map(({ file }) => (isTest(file) ? WEAK : 1));
  const ranks = pageRank(leanings, starts);

  const scores = new Map<Definition, number>();
  leanings.forEach((edges, from) => {
    const [rank, sum] = [ranks[from] ?? 0, sumBy(edges, ({ weight }) => weight)];
    for (const { definition, weight } of edges)
      scores.set(definition, (scores.get(definition) ?? 0) + (rank * weight) / Math.max(sum, 1));
  });
  const inPlace = sources.filter(({ file }) => isUnder(file, place));
  const rankOf = (source: CodeFile): number => ranks[numbers.get(source) ?? 0] ?? 0;
  // What nothing else uses, such as a program's entry point, comes last.
  const scoreOf = (one: Definition): number =>
    scores.get(one) ?? rankOf(one.source) * (one.exported || one.entry ? 1e-3 : 1e-4);
  const chosen = inPlace
    .flatMap(({ definitions }) =>
      definitions
        .filter(({ kind, local }) => !['field', 'impl', 'namespace'].includes(kind) && !local)
        .filter((one) => one === mainDefinition(one.scope))
        .filter((one) => scores.has(one) || (one.outer?.kind ?? 'namespace') === 'namespace')
        .sort((a, b) => scoreOf(b) - scoreOf(a))
        .slice(0, MAX_PER_FILE),
    )
    .sort((a, b) => scoreOf(b) - scoreOf(a))
    .slice(0, Math.ceil((question.budget ?? MAP_BUDGET) / MIN_SYMBOL_TOKENS));
  const files = unique(chosen.map(({ source }) => source))
    .map((source) => ({
      file: source.file,
      rank: rankOf(source),
      symbols: chosen
        .filter((one) => one.source === source)
        .map((one) => ({ ...toSymbol(one), rank: scoreOf(one) })),
    }))
    .sort((a, b) => b.rank - a.rank);
  return { data: { files, total: inPlace.length }, subjects: files.flatMap(({ symbols }) => symbols) };
}
