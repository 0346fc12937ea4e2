import ansi from 'ansi-styles';
import stringWidth from 'fast-string-width';

/*
 * Colour for the terminal. A style starts as a pair of Unicode noncharacters, so that `toTerminalText` can
 * remove the control characters in an entry's text before it adds escapes. The MCP server never uses colour.
 */

const STYLES = { bold: ansi.bold, dim: ansi.dim, good: ansi.green, warning: ansi.yellow, bad: ansi.red };
const ESCAPES = Object.values(STYLES).flatMap(({ open, close }) => [open, close]);
const FIRST_MARK = 0xfdd0;
const MARKS = /[\ufdd0-\ufdd9]/g;

let isOn = false;

export function useColour(on: boolean): void {
  isOn = on;
}

export const hasColour = (): boolean => isOn;

function styler(name: keyof typeof STYLES): (text: string) => string {
  const start = FIRST_MARK + 2 * Object.keys(STYLES).indexOf(name);
  return (text) => (isOn && text ? String.fromCharCode(start) + text + String.fromCharCode(start + 1) : text);
}

export const bold = styler('bold');
export const dim = styler('dim');
export const good = styler('good');
export const warning = styler('warning');
export const bad = styler('bad');

export const unstyled = (text: string): string => text.replace(MARKS, '');

/** Every command uses the same colour for the same kind of change to a file or an entry. */
export function changeStyle(change: string): (text: string) => string {
  if (/^(?:added|created)$/.test(change)) return good;
  if (/^(?:changed|updated|kept)$/.test(change)) return warning;
  return /^(?:removed|failed)$/.test(change) ? bad : dim;
}

export const widthOf = (text: string): number => stringWidth(unstyled(text));

/** Removes control characters, so that the text cannot drive a terminal, and turns styles into escapes. */
export function withEscapes(text: string): string {
  const safe = text.replace(/[^\P{Cc}\n\t]/gu, '');
  return isOn ? safe.replace(MARKS, (mark) => ESCAPES[mark.charCodeAt(0) - FIRST_MARK] ?? '') : safe;
}
