import { hash32 } from '../../base/util/text';

/*
 * A file's fingerprint is a sample of its shingles: `v1:3k.9x1.b07`. A symbol's is the length and hash of its
 * tokens: `v1:42-1x9k2b`. `v1:` alone says only that the target was there.
 * Fingerprints are committed, so any change to how they are made needs a new version.
 */
export const FINGERPRINT_PREFIX = 'v1:';

/** A character of a word, in any script: all but white space and ASCII punctuation. `$` and `_` count. */
export const WORD_CHAR = '[^\\s!-#%-/:-@[-^`{-~]';
/** Quotes, backslashes, commas, semicolons and parentheses are skipped, since formatters change them. */
const TOKEN = new RegExp(`${WORD_CHAR}+|[!#%&*+./:<=>?@[\\]^{|}~-]`, 'g');
const SAMPLE_SIZE = 16;
/** A file is rewritten when less than this share of its sample is left. */
export const KEPT_SHARE = 0.5;
const MAX_SYMBOL_TOKENS = 2_000;

/** A text as the hashes of its tokens. */
export class TokenisedCode {
  readonly tokens: number[];
  private shingleSet?: Set<number>;

  constructor(text: string) {
    this.tokens = (text.match(TOKEN) ?? []).map((token) => hash32(token));
  }

  /** The hash of every three tokens in a row, small enough for five base-36 digits. */
  get shingles(): Set<number> {
    if (this.shingleSet) return this.shingleSet;
    this.shingleSet = new Set();
    for (let at = 3; at <= this.tokens.length; at++) this.shingleSet.add(this.hash(at - 3, 3) >>> 7);
    return this.shingleSet;
  }

  hash(start: number, length: number): number {
    let hash = 0;
    for (let at = start; at < start + length; at++) {
      hash = Math.imul(hash ^ (this.tokens[at] ?? 0), 0x85ebca6b);
      hash ^= hash >>> 13;
    }
    return hash >>> 0;
  }
}

export function isKnownVersion(fingerprint: string): boolean {
  return fingerprint.startsWith(FINGERPRINT_PREFIX);
}

/** The smallest hashes are a fair sample, and the same one wherever in the file the code stands. */
export function fingerprintFile(text: string): string {
  const sample = Uint32Array.from(new TokenisedCode(text).shingles).sort().subarray(0, SAMPLE_SIZE);
  return FINGERPRINT_PREFIX + Array.from(sample, (hash) => hash.toString(36)).join('.');
}

/** `definition` runs from the symbol's name to its end. */
export function fingerprintSymbol(definition: string): string {
  const code = new TokenisedCode(definition);
  const length = Math.min(code.tokens.length, MAX_SYMBOL_TOKENS);
  return `${FINGERPRINT_PREFIX}${length}-${code.hash(0, length).toString(36)}`;
}

export function readSample(fingerprint: string): number[] {
  return (fingerprint.slice(FINGERPRINT_PREFIX.length).match(/\w+/g) ?? []).map((hash) =>
    Number.parseInt(hash, 36),
  );
}

/** The names in `Class.method`, `Type::function` or `Class#method`, outermost first. */
export function splitQualifiedName(name: string): string[] {
  return name
    .replace(/\(\)(?=$|::|[.#])/g, '')
    .split(/::|[.#]/)
    .filter((part) => /[^\s()]/.test(part));
}

/** The token that a symbol's fingerprint starts with. */
export function anchorToken(name: string): number {
  return new TokenisedCode(splitQualifiedName(name).at(-1) ?? '').tokens[0] ?? 0;
}

/** Says how a file, or the symbol `name` in it, differs from its fingerprint. Undefined if it does not. */
export function compareFingerprint(
  code: TokenisedCode,
  fingerprint: string,
  name?: string,
): 'changed' | 'gone' | undefined {
  if (!name) {
    const sample = readSample(fingerprint);
    const kept = sample.filter((hash) => code.shingles.has(hash));
    return kept.length < sample.length * KEPT_SHARE ? 'changed' : undefined;
  }
  const [, length, hash = ''] = /(\d+)-(\w+)$/.exec(fingerprint) ?? [];
  if (!length) return undefined;
  const anchor = anchorToken(name);
  const size = Math.min(+length, MAX_SYMBOL_TOKENS);
  const wanted = Number.parseInt(hash, 36);
  if (!code.tokens.includes(anchor)) return 'gone';
  return code.tokens.some((token, at) => token === anchor && code.hash(at, size) === wanted)
    ? undefined
    : 'changed';
}
