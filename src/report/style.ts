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

export function setColour(on: boolean): void {
  isOn = on;
}

export const hasColour = (): boolean => isOn;

function createStyle(name: keyof typeof STYLES): (text: string) => string {
  const start = FIRST_MARK + 2 * Object.keys(STYLES).indexOf(name);
  return (text) => (isOn && text ? String.fromCharCode(start) + text + String.fromCharCode(start + 1) : text);
}

export const bold = createStyle('bold');
export const dim = createStyle('dim');
export const good = createStyle('good');
export const warning = createStyle('warning');
export const bad = createStyle('bad');

export const stripStyles = (text: string): string => text.replace(MARKS, '');

/** Every command uses the same colour for the same kind of change to a file or an entry. */
export function changeStyle(change: string): (text: string) => string {
  if (/^(?:added|created)$/.test(change)) return good;
  if (/^(?:changed|updated|kept)$/.test(change)) return warning;
  return /^(?:removed|failed)$/.test(change) ? bad : dim;
}

export const terminalWidth = (text: string): number => stringWidth(stripStyles(text));

/** Removes control characters, so that the text cannot drive a terminal, and turns styles into escapes. */
export function toTerminalText(text: string): string {
  const safe = text.replace(/[^\P{Cc}\n\t]/gu, '');
  return isOn ? safe.replace(MARKS, (mark) => ESCAPES[mark.charCodeAt(0) - FIRST_MARK] ?? '') : safe;
}
