import { unique } from '../../../base/util/collections';
import { clip } from '../../../base/util/text';
import type { Callee, CallSite, Certainty, CodeAnswer, Question } from '../answers';
import { type CodeGraph, isConstructor, mainDefinition, type Use } from '../graph';
import type { CodeScope, Definition } from '../scopes';
import { describeTarget, requireTarget, toSymbol } from '../target';

/** If more symbols than this share a name, it says nothing about which one is meant. */
const MAX_NAMESAKES = 3;

export function rateCertainty({ target, source }: Use): Certainty {
  if (!target) return 'name';
  return target.definitions.some((one) => one.source === source) ? 'file' : 'import';
}

/** The other symbols whose use can run this one: what it overrides, and a constructor's class. */
export function findStandIns(graph: CodeGraph, scope: CodeScope): CodeScope[] {
  return isConstructor(scope) && scope.parent ? [scope.parent] : graph.overridden(scope);
}

export const byCertainty = (a: { how: Certainty }, b: { how: Certainty }): number =>
  Number(a.how === 'name') - Number(b.how === 'name');

export function quoteLine({ workspace }: CodeGraph, file: string, line: number): string {
  const lines = workspace.memoise(`lines ${file}`, () => workspace.text(file)?.split('\n') ?? []);
  return clip(lines[line - 1] ?? '', 120);
}

/** Every line that refers to a symbol; or, for a file, to what it defines. */
export function callers(graph: CodeGraph, question: Question): CodeAnswer<'callers'> {
  const target = requireTarget(graph, question);
  const { scope, file } = target;
  const inFile = graph.scopes.sources.get(file)?.definitions.filter(({ local }) => !local) ?? [];
  const own = scope ? [scope] : unique(inFile.map((one) => one.scope));
  const others = scope ? findStandIns(graph, scope) : [];
  const wanted = new Set([...own, ...others]);
  const names = graph.collectNames([...wanted]);
  const lines = new Map<string, Omit<CallSite, 'text'>>();
  for (const source of graph.sources.filter((one) => scope || one.file !== file)) {
    for (const use of graph.usesIn(source, names)) {
      const meant = (use.target ? [use.target] : graph.namesakes(use)).filter((one) => wanted.has(one));
      const isDirect = meant.some((one) => !others.includes(one));
      if (!meant[0] || (!isDirect && scope && !graph.canRun(use, scope))) continue;
      const { line, within, isCall: call } = use;
      const key = `${source.file}:${line}`;
      const through = isDirect ? undefined : mainDefinition(meant[0])?.qualified;
      const symbol = within?.qualified ?? '';
      if (!lines.has(key) || (use.target && (call || lines.get(key)?.how === 'name')))
        lines.set(key, { file: source.file, line, symbol, how: rateCertainty(use), call, through });
    }
  }
  const all = [...lines.values()].sort(
    (a, b) => byCertainty(a, b) || (a.file === b.file ? a.line - b.line : 0),
  );
  const shown = all
    .slice(0, question.limit ?? 50)
    .map((one) => ({ ...one, text: quoteLine(graph, one.file, one.line) }));
  const symbol = describeTarget(graph, target);
  const resolved = all.filter(({ how }) => how !== 'name').length;
  return {
    data: { symbol, callers: shown, total: all.length, resolved },
    subjects: [symbol, ...shown.map((one) => ({ file: one.file, name: one.symbol }))],
  };
}

/** The project's symbols that a symbol or a file refers to. */
export function callees(graph: CodeGraph, question: Question): CodeAnswer<'callees'> {
  const target = requireTarget(graph, question);
  const { file, definitions } = target;
  const isInside = (one: Definition | undefined): boolean =>
    target.scope
      ? one !== undefined && (definitions.includes(one) || isInside(one.outer))
      : one?.source.file === file;
  const sources = target.scope
    ? unique(definitions.map(({ source }) => source))
    : graph.sources.filter((one) => one.file === file);
  const found = new Map<CodeScope, Callee>();
  const ambiguous = new Set<string>();
  for (const use of sources.flatMap((source) => graph.usesIn(source))) {
    if (target.scope && !isInside(use.within)) continue;
    // An unresolved field is skipped, because nearly every field shares its name with one in some library.
    const meant = use.target ? [use.target] : use.isCall || !use.mayBe.member ? graph.namesakes(use) : [];
    if (meant.length > MAX_NAMESAKES) ambiguous.add(use.name);
    for (const scope of meant.length > MAX_NAMESAKES ? [] : meant) {
      const definition = mainDefinition(scope);
      if (!definition || (isInside(definition) && scope !== target.scope)) continue;
      const before = found.get(scope);
      const how = before && before.how !== 'name' ? before.how : rateCertainty(use);
      const lines = unique([...(before?.lines ?? []), use.line]);
      found.set(scope, { ...toSymbol(definition), how, call: use.isCall || Boolean(before?.call), lines });
    }
  }
  const all = [...found.values()].sort(byCertainty);
  const [symbol, shown] = [describeTarget(graph, target), all.slice(0, question.limit ?? 50)];
  return {
    data: { symbol, callees: shown, total: all.length, ambiguous: [...ambiguous] },
    subjects: [symbol, ...shown],
  };
}
