/* This folder cuts source files into the symbols that `heed search` ranks. */
import type { Project } from '../../../base/project/project';
import { nonce } from '../../../base/util/files';
import { splitLines } from '../../../base/util/text';
import type { CodeSymbol } from '../answers';
import { isCallable, isType } from '../facts';
import type { IndexedFile } from '../index-file';
import { type RefreshOptions, refreshCodeIndex } from '../refresh';
import { type Definition, Scopes } from '../scopes';
import { isTest, toSymbol } from '../target';

export interface SymbolText {
  symbol: CodeSymbol;
  /** The comment and the decorators above its name. */
  comment: string;
  /** Its other lines, without those of the symbols inside it that are listed too. */
  body: string;
}

export interface SourceFile {
  file: string;
  /** This changes whenever the file does. */
  version: string;
  isTest: boolean;
  readLines(): string[];
  /** Each line belongs to one symbol. The first, of the kind `file`, has those that no other has. */
  readSymbols(): SymbolText[];
}

/** Brings the symbol index up to date, and lists the files that it could read. */
export async function listSourceFiles(
  project: Project,
  onProgress?: RefreshOptions['onProgress'],
): Promise<SourceFile[]> {
  const { workspace, index } = await refreshCodeIndex(project, { onProgress });
  return workspace.files.flatMap((file) => {
    const indexed = index.get(file);
    if (!indexed?.facts.length) return [];
    const readLines = (): string[] => splitLines(workspace.text(file) ?? '');
    return {
      file,
      version: `${file} ${indexed.stamp || nonce()}`,
      isTest: isTest(file),
      readLines,
      readSymbols: () => splitIntoSymbols(file, indexed, readLines()),
    };
  });
}

/** A field, or a helper inside a function, is found as a part of what holds it. */
function isSearched({ kind, local, outer }: Definition): boolean {
  if (kind === 'field' || kind === 'impl' || kind === 'namespace') return false;
  return !local || (!outer && (isCallable(kind) || isType(kind)));
}

function splitIntoSymbols(file: string, indexed: IndexedFile, lines: string[]): SymbolText[] {
  const definitions = new Scopes(new Map([[file, indexed]])).definitions.filter(isSearched);
  const owners = new Array<number>(lines.length).fill(-1);
  // A member is listed after its class, and so takes its lines from it.
  for (const [at, { startLine, endLine }] of definitions.entries()) owners.fill(at, startLine - 1, endLine);
  const whole: CodeSymbol = {
    ...{ name: '', kind: 'file', file, startLine: 1, endLine: lines.length },
    ...{ signature: '', doc: '', exported: false },
  };
  return [
    { symbol: whole, comment: '', body: lines.filter((_, line) => owners[line] === -1).join('\n') },
    ...definitions.map((definition, at) => {
      const { startLine, line, endLine } = definition;
      const own = lines.slice(line - 1, endLine).filter((_, offset) => owners[line - 1 + offset] === at);
      const comment = lines.slice(startLine - 1, line - 1).join('\n');
      return { symbol: toSymbol(definition), comment, body: own.join('\n') };
    }),
  ];
}
