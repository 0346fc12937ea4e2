import type { CodeAnswer, Question } from '../answers';
import { isType } from '../facts';
import { type CodeGraph, isMember, isWithin, mainDefinition } from '../graph';
import type { CodeScope, Definition } from '../scopes';
import { isTest, isUnder, requirePlace, symbolId, toSymbol } from '../target';

/** Prose and data mention names without using them. */
const NOT_CODE =
  /\.(?:mdx?|txt|rst|adoc|lock|csv|svg|map|snap|info|lcov|log|png|jpe?g|gif|pdf|woff2?)$|-lock\.|\.min\./i;
const MAX_OTHER_BYTES = 32 * 1024 * 1024;

/** Symbols that nothing refers to, not even by name. When in doubt, a symbol counts as used. */
export function unused(graph: CodeGraph, question: Question): CodeAnswer<'unused'> {
  const place = requirePlace(graph.workspace, question);
  const used = new Set<CodeScope>();
  const names = wordsInOtherFiles(graph);
  for (const source of graph.sources) {
    for (const { target, name, within } of graph.usesIn(source)) {
      if (!target) names.add(name);
      // Using a member uses its class, but not from inside that class.
      for (let scope = target; scope && !isWithin(within, scope); scope = scope.parent) used.add(scope);
    }
  }
  for (const scope of [...used])
    if (!scope.isPackage) for (const base of graph.overridden(scope)) used.add(base);

  // If two local functions share a name, as under `#[cfg]`, a call resolves to only one of them.
  const usedLocals = new Set(
    [...used].flatMap(({ definitions }) => definitions.filter(({ local }) => local).map(symbolId)),
  );

  const isNeeded = (scope: CodeScope): boolean =>
    used.has(scope) ||
    names.has(scope.name) ||
    scope.definitions.some((one) => one.entry || (one.local && usedLocals.has(symbolId(one)))) ||
    [...scope.children.values()].some((child) =>
      child.definitions.some(
        ({ entry, name, standsAlone }) => (entry && /^main$/i.test(name)) || (standsAlone && names.has(name)),
      ),
    );
  const mayOverride = (one: Definition): boolean => {
    if (!isMember(one) || !one.scope.parent) return false;
    if (one.outer?.kind === 'impl') return Boolean(one.outer.bases);
    const { resolver } = graph;
    const bases = [...resolver.lineage(one.scope.parent)].flatMap((type) => resolver.resolveBases(type));
    // Go's types fit an interface without naming it.
    const interfaces =
      one.source.language.space === 'folder' &&
      graph.scopes.byName.get(one.name)?.some(({ outer }) => outer?.kind === 'interface');
    return (
      Boolean(interfaces) ||
      graph.overridden(one.scope).length > 0 ||
      (one.exported === true && bases.some((base) => typeof base !== 'object'))
    );
  };
  const belongsToType = ({ owner, outer }: Definition): boolean =>
    Boolean(owner || (outer && (isType(outer.kind) || outer.kind === 'module')));
  const isCandidate = (one: Definition): boolean =>
    !['field', 'constructor', 'impl', 'namespace', 'module'].includes(one.kind) &&
    (one.kind !== 'method' || (belongsToType(one) && !one.local)) &&
    one.name !== 'default' &&
    one === mainDefinition(one.scope);
  const found = graph.sources
    .filter(({ file }) => isUnder(file, place) && !isTest(file) && !file.endsWith('.d.ts'))
    .flatMap(({ definitions }) => definitions)
    .filter((one) => isCandidate(one) && !isNeeded(one.scope) && !mayOverride(one));
  const scopes = new Set(found.map(({ scope }) => scope));
  const all = found
    .filter(({ scope }) => !(scope.parent && scopes.has(scope.parent)))
    .map((one) => ({ ...toSymbol(one), exported: isReachable(one) }))
    .sort((a, b) => Number(a.exported) - Number(b.exported));
  const symbols = all.slice(0, question.limit ?? 50);
  return { data: { symbols, total: all.length }, subjects: symbols };
}

/** Whether code outside the repository could name it. */
function isReachable({ exported, name, source, outer }: Definition): boolean {
  if (exported) return true;
  return !outer && source.bindings.some(({ isExport, from, path }) => isExport && !from && path[0] === name);
}

/** Templates, scripts and configuration name symbols too, and so may a file that could not be parsed. */
function wordsInOtherFiles({ workspace, scopes }: CodeGraph): Set<string> {
  const words = new Set<string>();
  let left = MAX_OTHER_BYTES;
  for (const file of workspace.files) {
    const language = scopes.sources.get(file)?.language;
    if (language ? !language.embedsOthers : NOT_CODE.test(file)) continue;
    const isForeign = ({ source }: Definition): boolean => source.language !== language;
    const text = (left > 0 && workspace.text(file)) || '';
    left -= text.length;
    if (text.includes('<coverage')) continue;
    for (const [word] of text.matchAll(/[\w$]+/g))
      if (scopes.byName.get(word)?.some(isForeign)) words.add(word);
  }
  return words;
}
