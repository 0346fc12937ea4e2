import path from 'node:path';
import { addTo, unique } from '../../../base/util/collections';
import type { Certainty, CodeAnswer, Dependant, Question } from '../answers';
import { Coverage } from '../coverage';
import { type CodeGraph, mainDefinition, type Use } from '../graph';
import { type CodeFile, CodeScope, type Definition } from '../scopes';
import { describeTarget, requireTarget, symbolId, toSymbol, wholeFile } from '../target';
import { byCertainty, findStandIns, rateCertainty } from './references';

const WEAKNESS: Certainty[] = ['file', 'import', 'name'];

interface ImpactNode {
  /** A file stands for its code outside any symbol. */
  what: CodeScope | CodeFile;
  definition?: Definition;
  depth: number;
  how: Certainty;
  via: string;
  /** The search goes on to whatever uses it. */
  spreads: boolean;
}

/** Lists what depends on a symbol or a file, directly or not, and which of those no test runs. */
export function impact(graph: CodeGraph, question: Question): CodeAnswer<'impact'> {
  const { limit = 40, depth = Number.POSITIVE_INFINITY, coverage: given, cwd } = question;
  const target = requireTarget(graph, question);
  const symbol = describeTarget(graph, target);
  const inFile = graph.scopes.sources.get(target.file)?.definitions ?? [];
  const starts = new Set(
    target.scope ? [target.scope] : inFile.map(({ scope }) => scope).filter(({ isPackage }) => !isPackage),
  );
  for (const scope of starts) for (const child of scope.children.values()) starts.add(child);
  const all = findDependants(graph, [...starts], target.scope ? undefined : target.file, depth);

  const fileOf = ({ what, definition }: ImpactNode): string =>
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

/** Searches breadth first: along resolved references alone, and then along shared names too. */
function findDependants(
  graph: CodeGraph,
  starts: CodeScope[],
  file: string | undefined,
  maxDepth: number,
): ImpactNode[] {
  const usesOf = new Map<CodeScope | string, Use[]>();
  for (const source of graph.sources)
    for (const use of graph.usesIn(source)) addTo(usesOf, use.target ?? use.name, use);
  const reached = new Map<CodeScope | CodeFile, ImpactNode>(
    starts.map((what) => [what, { what, depth: 0, how: 'file', via: '', spreads: true }]),
  );
  for (const byName of [false, true]) {
    for (const from of reached.values()) {
      const { what, depth, spreads } = from;
      if (!(what instanceof CodeScope) || !spreads || depth >= maxDepth) continue;
      const main = mainDefinition(what);
      const via = main ? symbolId(main) : '';
      for (const scope of [what, ...findStandIns(graph, what)]) {
        const isTelling = isDistinctName(graph, scope.name);
        const guesses = byName && (isTelling || depth === 0) ? (usesOf.get(scope.name) ?? []) : [];
        const namesakes = guesses.filter((one) => graph.namesakes(one).includes(scope));
        for (const use of [...(usesOf.get(scope) ?? []), ...namesakes]) {
          if (scope !== what && !graph.canRun(use, what)) continue;
          const definition = outermost(use.within);
          const user = definition?.scope ?? use.source;
          if (reached.has(user) || use.source.file === file) continue;
          const how = WEAKNESS.findLast((one) => one === from.how || one === rateCertainty(use)) ?? 'name';
          const goesOn = Boolean(use.target) || isTelling;
          reached.set(user, { what: user, definition, depth: depth + 1, how, via, spreads: goesOn });
        }
      }
    }
  }
  const found = [...reached.values()].filter(({ depth }) => depth > 0);
  if (!file) return found;
  // A file can be imported for its side effects, or only to be re-exported.
  const named = new Set(
    found.flatMap(({ what, definition, how }) => (how === 'name' ? [] : [definition?.source ?? what])),
  );
  const importers = graph.sources.filter(
    (source) => !named.has(source) && graph.listImports(source).includes(file),
  );
  return [
    ...found.filter(({ what }) => !importers.includes(what as CodeFile)),
    ...importers.map((what): ImpactNode => ({ what, depth: 1, how: 'import', via: file, spreads: false })),
  ];
}

/** Whether a name has several words and only one symbol. Following `get` or `name` would reach everything. */
function isDistinctName({ scopes }: CodeGraph, name: string): boolean {
  if (!/[a-z](?:[A-Z]|_[a-z])/.test(name)) return false;
  return new Set(scopes.byName.get(name)?.map(({ scope }) => scope)).size === 1;
}

/** A function inside another counts as part of it. */
function outermost(definition: Definition | undefined): Definition | undefined {
  if (definition?.local && definition.outer) return outermost(definition.outer);
  return definition?.kind === 'namespace' ? undefined : definition;
}
