/** A short, stable name for a text. Not cryptographic: loading `node:crypto` would slow every hook. */
export function hashText(text: string): string {
  return hash32(text).toString(36) + hash32(text, 0x9e3779b9).toString(36);
}

/** FNV-1a, with a shift that mixes the high bits back into the low ones. */
export function hash32(text: string, seed = 0x811c9dc5): number {
  let hash = seed;
  for (let i = 0; i < text.length; i++) {
    hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
    hash ^= hash >>> 15;
  }
  return hash >>> 0;
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/** Removes the characters that drive a terminal or reorder what it shows. Tabs and line ends stay. */
export function withoutControls(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it removes.
  return text.replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!\n)/g, '');
}

/** The text on one line of at most `limit` characters. */
export function clip(text: string, limit: number): string {
  const line = oneLine(withoutControls(text));
  if (line.length <= limit) return line;
  return `${line.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** "1 entry", "2 entries". */
export function formatCount(n: number, noun: string): string {
  return `${n} ${n === 1 ? noun : `${noun.replace(/([^aeiou])y$/, '$1ie')}s`}`;
}

/** Code-unit order: the same on every machine, and `localeCompare` would load ICU. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** Returns the lines without their line ends. An empty text has no lines. */
export function splitLines(text: string): string[] {
  return text ? text.replace(/\r?\n$/, '').split(/\r?\n/) : [];
}

/** Decodes a URL's `%20` escapes. If they are malformed, the text is returned unchanged. */
export function decodePercent(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
