/*
 * Colour for the terminal. Until `withEscapes`, a style is a pair of Unicode noncharacters, so that the real
 * control characters in an entry's text can be taken out first. The MCP server never turns it on.
 */

const CODES = { bold: [1, 22], dim: [2, 22], good: [32, 39], warning: [33, 39], bad: [31, 39] };
const ESCAPES = Object.values(CODES).flat();
const FIRST_MARK = 0xfdd0;
const MARKS = /[\ufdd0-\ufdd9]/g;

let isOn = false;

export function useColour(on: boolean): void {
  isOn = on;
}

export const hasColour = (): boolean => isOn;

function styler(name: keyof typeof CODES): (text: string) => string {
  const start = FIRST_MARK + 2 * Object.keys(CODES).indexOf(name);
  return (text) => (isOn && text ? String.fromCharCode(start) + text + String.fromCharCode(start + 1) : text);
}

export const bold = styler('bold');
export const dim = styler('dim');
export const good = styler('good');
export const warning = styler('warning');
export const bad = styler('bad');

export const unstyled = (text: string): string => text.replace(MARKS, '');

/** One colour for each thing that can happen to a file or an entry, in every command. */
export function changeStyle(change: string): (text: string) => string {
  if (/^(?:added|created)$/.test(change)) return good;
  if (/^(?:changed|updated|kept)$/.test(change)) return warning;
  return /^(?:removed|failed)$/.test(change) ? bad : dim;
}

/** The columns that a text takes. Chinese, Japanese and Korean characters take two. */
export function widthOf(text: string): number {
  const wide = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]/g;
  return unstyled(text).replace(wide, '..').length;
}

/** Ready for a terminal, which nothing in the text can then drive. */
export function withEscapes(text: string): string {
  const safe = text.replace(/[^\P{Cc}\n\t]/gu, '');
  return isOn ? safe.replace(MARKS, (mark) => `\x1b[${ESCAPES[mark.charCodeAt(0) - FIRST_MARK]}m`) : safe;
}
