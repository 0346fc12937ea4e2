import { findDefinitionLines } from '../staleness/definition';
import { splitQualifiedName } from '../staleness/fingerprint';
import { CodeReader } from '../staleness/reader';

export type LineSpan = { first: number; last: number };

/** The part of a file that a call reads or replaces. */
export type FilePart = LineSpan | { removed: string; added: string };

/** Bounds the search for a short text that an edit replaces everywhere. */
const MAX_PLACES = 50;

/** Bounds how many definitions one hook looks for. */
const MAX_SYMBOLS = 30;

export const WHOLE_FILE = { first: 1, last: Number.POSITIVE_INFINITY };

/** Returns a test of whether a call may bear on a symbol. In doubt, the test says yes. */
export function createTouchCheck(
  root: string,
  parts?: Map<string, FilePart[]>,
): (file: string, symbol: string) => boolean {
  const reader = new CodeReader(root);
  const texts = new Map<string, string>();
  let checked = 0;
  return (file, symbol) => {
    const own = parts?.get(file) ?? [WHOLE_FILE];
    if (own.includes(WHOLE_FILE) || ++checked > MAX_SYMBOLS) return true;
    const text = texts.get(file) ?? reader.text(file)?.replaceAll('\r\n', '\n') ?? '';
    texts.set(file, text);
    return own.some((part) => touchesSymbol(part, text, symbol));
  };
}

function touchesSymbol(part: FilePart, text: string, symbol: string): boolean {
  const lines = findDefinitionLines(text, symbol);
  if (!lines) return true;
  const overlaps = (first: number, last: number): boolean => first <= lines.last && lines.first <= last;
  if ('first' in part) return overlaps(part.first, part.last);
  const [removed, added] = [part.removed.replaceAll('\r\n', '\n'), part.added];
  // A new caller needs the symbol's wisdom as much as a change to it does.
  const name = splitQualifiedName(symbol).at(-1) ?? '';
  if (!removed || `${removed}\n${added}`.split(/[^\p{L}\p{N}_$]+/u).includes(name)) return true;
  const between = text.split(removed, MAX_PLACES + 2).slice(0, -1);
  const breaksIn = (some: string): number => some.split('\n').length - 1;
  let line = 1;
  return (
    between.length === 0 ||
    between.length > MAX_PLACES ||
    between.some((before) => {
      const first = line + breaksIn(before);
      line = first + breaksIn(removed);
      return overlaps(first, first + breaksIn(removed.trimEnd()));
    })
  );
}
