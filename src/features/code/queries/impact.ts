import path from 'node:path';
import { unique } from '../../../base/util/collections';
import type { CodeAnswer, Dependant, Question } from '../answers';
import { Coverage } from '../coverage';
import { type CodeGraph, mainDefinition } from '../graph';
import type { CodeFile } from '../scopes';
import { describeTarget, requireTarget, toSymbol, wholeFile } from '../target';
import { findDependants, listScopes, type Reached } from './dependants';
import { byCertainty } from './references';

/** Lists what depends on a symbol or a file, directly or not, and which of those no test runs. */
export function impact(graph: CodeGraph, question: Question): CodeAnswer<'impact'> {
  const { limit = 40, depth, coverage: given, cwd } = question;
  const target = requireTarget(graph, question);
  const symbol = describeTarget(graph, target);
  const file = target.scope ? undefined : target.file;
  const found = findDependants(graph, listScopes(graph, target), { file, maxDepth: depth });
  const all = file ? addImporters(graph, found, file) : found;

  const fileOf = ({ what, definition }: Reached): string =>
    definition?.source.file ?? (what as CodeFile).file;
  const files = unique(all.map(fileOf));
  const coverage = new Coverage(graph.workspace, [target.file, ...files], given && path.resolve(cwd, given));
  const dependants = all.map((reached): Dependant => {
    const { definition, depth, how, via } = reached;
    const one = definition ? toSymbol(definition) : wholeFile(graph, fileOf(reached));
    return { ...one, depth, how, via, coverage: coverage.forSymbol(one, definition) };
  });
  const isUntested = ({ coverage }: Dependant): boolean =>
    coverage !== null && coverage.missed.length === coverage.lines;
  dependants.sort(
    (a, b) => byCertainty(a, b) || a.depth - b.depth || Number(isUntested(b)) - Number(isUntested(a)),
  );
  const data = {
    symbol,
    coverage: coverage.forSymbol(symbol, mainDefinition(target)),
    dependants: dependants.slice(0, limit),
    total: dependants.length,
    files: files.length,
    untested: dependants.filter(isUntested).length,
    unreported: dependants.filter(({ coverage }) => !coverage).length,
    reports: coverage.reports,
  };
  return { data, subjects: [symbol, ...dependants] };
}

/** A file can be imported for its side effects, or only to be re-exported. */
function addImporters(graph: CodeGraph, found: Reached[], file: string): Reached[] {
  const named = new Set(
    found.flatMap(({ what, definition, how }) => (how === 'name' ? [] : [definition?.source ?? what])),
  );
  const importers = graph.sources.filter(
    (source) => !named.has(source) && graph.listImports(source).includes(file),
  );
  return [
    ...found.filter(({ what }) => !importers.includes(what as CodeFile)),
    ...importers.map((what): Reached => ({ what, depth: 1, how: 'import', via: file, spreads: false })),
  ];
}
