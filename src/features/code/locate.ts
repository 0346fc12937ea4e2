import { spawnSync } from 'node:child_process';
import { cliBundle } from '../../base/util/plugin';
import { findDefinitionLines } from '../../core/staleness/definition';
import { splitQualifiedName } from '../../core/staleness/fingerprint';
import { CodeReader } from '../../core/staleness/reader';
import type { AnswerData, CodeSymbol } from './answers';

export interface Span {
  first: number;
  last: number;
}

/**
 * Makes a function that finds a symbol's lines in one file, longest definition first. The parser runs once,
 * in its own process, at the first call. A symbol that it misses is found by brackets and indentation.
 */
export function createLocator(root: string, file: string): (name: string) => Span[] {
  let symbols: CodeSymbol[] | undefined;
  return (name) => {
    symbols ??= outlineFile(root, file);
    const spans = findSpans(symbols, splitQualifiedName(name.replace(/\(\)$/, '')).join('.'));
    return spans.length > 0
      ? spans
      : [findDefinitionLines(new CodeReader(root).text(file) ?? '', name) ?? []].flat();
  };
}

function outlineFile(root: string, file: string): CodeSymbol[] {
  const args = [cliBundle(), 'code', 'outline', '--json', '--', `./${file}`];
  const options = { cwd: root, encoding: 'utf8', maxBuffer: 1 << 28, windowsHide: true } as const;
  const { status, stdout } = spawnSync(process.execPath, args, options);
  return status === 0 ? ((JSON.parse(stdout) as AnswerData['outline']).files[0]?.symbols ?? []) : [];
}

function findSpans(symbols: CodeSymbol[], dotted: string): Span[] {
  const whole = symbols.filter(({ name }) => name === dotted);
  const meant = new Set(whole.length > 0 ? whole : symbols.filter(({ name }) => name.endsWith(`.${dotted}`)));
  const spans: Span[] = [];
  let open: Span | undefined;
  for (const symbol of symbols) {
    if (!meant.has(symbol)) {
      if (open && symbol.startLine > open.last) open = undefined;
    } else if (open) {
      // Overloads that follow each other are one definition.
      open.last = Math.max(open.last, symbol.endLine);
    } else {
      open = { first: symbol.startLine, last: symbol.endLine };
      spans.push(open);
    }
  }
  return spans.sort((a, b) => b.last - b.first - (a.last - a.first));
}
