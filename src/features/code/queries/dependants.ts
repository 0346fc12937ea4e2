import { addTo } from '../../../base/util/collections';
import type { Certainty } from '../answers';
import { type CodeGraph, mainDefinition, type Use } from '../graph';
import { type CodeFile, CodeScope, type Definition } from '../scopes';
import { type CodeTarget, symbolId } from '../target';
import { findStandIns, rateCertainty } from './references';

const WEAKNESS: Certainty[] = ['file', 'import', 'name'];

export interface Reached {
  /** A file stands for its code outside any symbol. */
  what: CodeScope | CodeFile;
  definition?: Definition;
  depth: number;
  how: Certainty;
  via: string;
  /** Its reference to `next`, which is one step nearer to the start. `named` is what that reference names. */
  link?: { use: Use; named: CodeScope; next: Reached };
  /** The search goes on to whatever uses it. */
  spreads: boolean;
}

interface SearchOptions {
  /** References in this file are not followed. */
  file?: string;
  maxDepth?: number;
  /** A local function that counts as itself, and not as part of the function around it. */
  apart?: CodeScope;
}

/** A symbol and its members, or all the symbols of a file. */
export function listScopes(graph: CodeGraph, { file, scope }: CodeTarget): CodeScope[] {
  const inFile = graph.scopes.sources.get(file)?.definitions ?? [];
  const all = new Set(scope ? [scope] : inFile.map((one) => one.scope).filter(({ isPackage }) => !isPackage));
  for (const one of all) for (const child of one.children.values()) all.add(child);
  return [...all];
}

/** Searches breadth first: along resolved references alone, and then along shared names too. */
export function findDependants(
  graph: CodeGraph,
  starts: CodeScope[],
  { file, maxDepth = Number.POSITIVE_INFINITY, apart }: SearchOptions,
): Reached[] {
  const usesOf = graph.workspace.memoise('uses', () => {
    const all = new Map<CodeScope | string, Use[]>();
    for (const source of graph.sources)
      for (const use of graph.usesIn(source)) addTo(all, use.target ?? use.name, use);
    return all;
  });
  const reached = new Map<CodeScope | CodeFile, Reached>(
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
          const definition = outermost(use.within, apart);
          const user = definition?.scope ?? use.source;
          if (reached.has(user) || use.source.file === file) continue;
          const how = WEAKNESS.findLast((one) => one === from.how || one === rateCertainty(use)) ?? 'name';
          const goesOn = Boolean(use.target) || isTelling;
          const link = { use, named: scope, next: from };
          reached.set(user, { what: user, definition, depth: depth + 1, how, via, link, spreads: goesOn });
        }
      }
    }
  }
  return [...reached.values()].filter(({ depth }) => depth > 0);
}

/** Whether a name has several words and only one symbol. Following `get` or `name` would reach everything. */
function isDistinctName({ scopes }: CodeGraph, name: string): boolean {
  if (!/[a-z](?:[A-Z]|_[a-z])/.test(name)) return false;
  return new Set(scopes.byName.get(name)?.map(({ scope }) => scope)).size === 1;
}

/** A function inside another counts as part of it. */
function outermost(definition: Definition | undefined, apart?: CodeScope): Definition | undefined {
  if (definition?.local && definition.outer && definition.scope !== apart)
    return outermost(definition.outer, apart);
  return definition?.kind === 'namespace' ? undefined : definition;
}
