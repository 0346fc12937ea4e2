import { spawnSync } from 'node:child_process';
import { cliBundle } from '../../base/util/plugin';
import { linesOfDefinition } from '../../core/staleness/definition';
import { partsOf } from '../../core/staleness/fingerprint';
import { CodeReader } from '../../core/staleness/reader';
import type { Answers, CodeSymbol } from './answers';

export interface Span {
  first: number;
  last: number;
}

/**
 * Makes a function that finds a symbol's lines in one file, longest definition first. The parser runs once,
 * in its own process, at the first call. A symbol that it misses is found by brackets and indentation.
 */
export function locatorOf(root: string, file: string): (name: string) => Span[] {
  let symbols: CodeSymbol[] | undefined;
  return (name) => {
    symbols ??= symbolsIn(root, file);
    const spans = spansOf(symbols, partsOf(name.replace(/\(\)$/, '')).join('.'));
    return spans.length > 0
      ? spans
      : [linesOfDefinition(new CodeReader(root).text(file) ?? '', name) ?? []].flat();
  };
}

function symbolsIn(root: string, file: string): CodeSymbol[] {
  const args = [cliBundle(), 'code', 'outline', '--json', '--', `./${file}`];
  const options = { cwd: root, encoding: 'utf8', maxBuffer: 1 << 28, windowsHide: true } as const;
  const { status, stdout } = spawnSync(process.execPath, args, options);
  return status === 0 ? ((JSON.parse(stdout) as Answers['outline']).files[0]?.symbols ?? []) : [];
}

function spansOf(symbols: CodeSymbol[], dotted: string): Span[] {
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
