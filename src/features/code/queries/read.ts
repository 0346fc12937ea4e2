import { HeedError } from '../../../base/util/errors';
import type { AnswerData, CodeAnswer, Question } from '../answers';
import { type CodeGraph, isWithin } from '../graph';
import type { Definition } from '../scopes';
import { findLanguageIn } from '../sources';
import { findPlace, isUnder, requireTarget, toSymbol, wholeFile } from '../target';

type Outline = AnswerData['outline']['files'][number];

function nestingDepth({ outer }: Definition): number {
  return outer ? nestingDepth(outer) + Number(outer.kind !== 'namespace') : 0;
}

/** A file's symbols, a symbol's members, or what each file in a folder offers. */
export function outline(graph: CodeGraph, question: Question): CodeAnswer<'outline'> {
  const { workspace, scopes } = graph;
  const { cwd, target = '.', limit = 100 } = question;
  const outlineOf = (file: string, keep: (definition: Definition) => boolean): Outline => {
    const source = scopes.sources.get(file);
    const symbols = (source?.definitions ?? [])
      .filter((one) => one.kind !== 'namespace' && keep(one))
      .sort((a, b) => a.startLine - b.startLine)
      .map((one) => ({ ...toSymbol(one), depth: nestingDepth(one) }));
    return { file, language: source?.language.name ?? null, lines: wholeFile(graph, file).endLine, symbols };
  };
  const place = findPlace(workspace, cwd, target);
  if (place && !workspace.has(place)) {
    const depth = (file: string): number => file.split('/').length;
    // If not all files fit, source files near the top say most about a folder.
    const all = workspace.files
      .filter((file) => isUnder(file, place))
      .sort((a, b) => Number(scopes.sources.has(b)) - Number(scopes.sources.has(a)) || depth(a) - depth(b));
    const files = all
      .slice(0, limit)
      .sort()
      .map((file) => {
        const { symbols, ...rest } = outlineOf(
          file,
          (one) => nestingDepth(one) === 0 && !one.local && !one.owner && one.kind !== 'impl',
        );
        const exported = symbols.filter((one) => one.exported);
        return { ...rest, symbols: exported.length > 0 ? exported : symbols };
      });
    const subjects = files.map(({ file }) => ({ file, name: '' }));
    return { data: { files, folder: true, total: all.length }, subjects };
  }
  const { file, scope, definitions } = requireTarget(graph, question);
  const isInside = (one: Definition): boolean => !scope || isWithin(one, scope);
  const holding = scope
    ? graph.sources.filter((source) => source.definitions.some(isInside)).map((source) => source.file)
    : [file];
  const files = holding.map((one) => outlineOf(one, isInside));
  const subjects = [{ file, name: definitions[0]?.qualified ?? '' }];
  return { data: { files, folder: false, total: files.length }, subjects };
}

/** A symbol's text, with each of its overloads. */
export function show(graph: CodeGraph, question: Question): CodeAnswer<'show'> {
  const { file, definitions } = requireTarget(graph, question);
  if (question.onlySource && !findLanguageIn(graph.workspace, file))
    throw new HeedError('invalid-input', `heed reads no symbols from ${file}. Read the file itself.`);
  const withoutImpls = definitions.filter(({ kind }) => kind !== 'impl');
  const all = withoutImpls.length > 0 ? withoutImpls : definitions;
  const symbols = (all.length > 0 ? all.map(toSymbol) : [wholeFile(graph, file)]).map((symbol) => {
    const text = graph.workspace.text(symbol.file);
    if (text === undefined)
      throw new HeedError(
        'invalid-input',
        `${symbol.file} is binary, larger than 1 MB or unreadable, so it is not shown.`,
      );
    const lines = text.split('\n').slice(symbol.startLine - 1, symbol.endLine);
    return { ...symbol, text: lines.join('\n') };
  });
  return { data: { symbols }, subjects: symbols };
}
