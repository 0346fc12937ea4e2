import { createHash } from 'node:crypto';
import { addTo } from '../../../base/util/collections';
import { LineIndex } from '../../../base/util/lines';
import { analyseCode } from '../analyse';
import type { CodeSymbol } from '../answers';
import { isCallable } from '../facts';
import { mainDefinition } from '../graph';
import { type Definition, Scopes } from '../scopes';
import { fileSymbol, toSymbol } from '../target';

/** A symbol as one version of its file has it. Its overloads are one with it. */
export interface SymbolVersion {
  symbol: CodeSymbol;
  outer?: SymbolVersion;
  /** A hash of its own lines, without those of its members. */
  own: string;
  /** A hash of all its lines, without its name. It is the same after a move or a rename. */
  shape: string;
}

export interface FileVersion {
  /** By name. The empty name is for the code outside any symbol. Absent if the file is not parsed. */
  symbols?: Map<string, SymbolVersion>;
  whole: CodeSymbol;
  notice?: string;
}

/** Blank lines, trailing spaces and the indentation of the whole do not count. */
function hashLines(lines: string[]): string {
  const filled = lines.map((line) => line.trimEnd()).filter(Boolean);
  const indent = filled.reduce((least, line) => Math.min(least, line.search(/\S/)), Number.POSITIVE_INFINITY);
  return createHash('sha1')
    .update(filled.map((line) => line.slice(indent)).join('\n'))
    .digest('base64');
}

/** Parses one version of a file, and keeps only what a comparison needs. */
export async function readVersion(file: string, text: string): Promise<FileVersion> {
  const whole = fileSymbol(file, new LineIndex(text).count);
  const { facts, notice } = await analyseCode(file, text);
  if (!facts) return { whole, notice };
  const scopes = new Scopes(new Map([[file, { stamp: 0, facts: Buffer.from(JSON.stringify(facts)) }]]));
  const callables = scopes.definitions.filter(({ kind }) => isCallable(kind));
  const isSetInMethod = ({ kind, line }: Definition): boolean =>
    kind === 'field' && callables.some((method) => method.line < line && line <= method.endLine);
  const definitions = scopes.definitions.filter(
    (one) => one.kind !== 'namespace' && !isLocal(one) && !isSetInMethod(one),
  );
  const lines = text.split('\n');
  const owned = assignLines(definitions, lines);

  const byName = new Map<string, Definition[]>();
  for (const one of definitions) addTo(byName, keyOf(one), one);
  const outside = hashLines(owned.get(undefined) ?? []);
  const symbols = new Map<string, SymbolVersion>([['', { symbol: whole, own: outside, shape: '' }]]);
  for (const [key, all] of byName) {
    const main = mainDefinition({ definitions: all });
    if (!main) continue;
    const nameless = all
      .flatMap(({ startLine, endLine }) => lines.slice(startLine - 1, endLine))
      .map((line) => line.replace(/[\p{L}\p{N}_$]+/gu, (word) => (word === main.name ? '\0' : word)));
    symbols.set(key, {
      symbol: toSymbol(main),
      outer: main.outer && symbols.get(keyOf(main.outer)),
      own: hashLines(all.flatMap((one) => owned.get(one) ?? [])),
      shape: hashLines(nameless),
    });
  }
  return { symbols, whole, notice };
}

/** What is declared in a function is part of that function. */
const isLocal = ({ local, outer }: Definition): boolean =>
  outer !== undefined && (Boolean(local) || isLocal(outer));

/** A field can have the name of a method. */
const keyOf = ({ qualified, kind }: Definition): string => (kind === 'field' ? `${qualified}=` : qualified);

/** Gives each line to the innermost symbol around it, and the line of a symbol's name to that symbol too. */
function assignLines(definitions: Definition[], lines: string[]): Map<Definition | undefined, string[]> {
  const owners = new Array<Definition | undefined>(lines.length);
  const named = new Map<number, Definition[]>();
  for (const one of definitions) {
    owners.fill(one, one.startLine - 1, one.endLine);
    addTo(named, one.line - 1, one);
  }
  const owned = new Map<Definition | undefined, string[]>();
  for (const [at, line] of lines.entries())
    for (const owner of new Set([owners[at], ...(named.get(at) ?? [])])) addTo(owned, owner, line);
  return owned;
}
