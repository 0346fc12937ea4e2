import { stemmer } from 'stemmer';

// Ranges, not \p{L}: compiling a Unicode property costs a hook about a millisecond.
const LETTER = 'A-Za-z0-9\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u1fff';
const CJK = '\\u3040-\\u30ff\\u3400-\\u9fff\\uac00-\\ud7af';
const TOKEN = new RegExp(`[${LETTER}]+(?:[-_][${LETTER}]+)*(?:(?:\\+\\+|#)(?![\\w+]))?|[${CJK}]+`, 'g');
const PART_BREAK = /[-_]|(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/;
/** Anything longer is a hash or encoded data. */
const MAX_TOKEN = 48;

/** English function words. `go`, `just`, `make` and the like name tools, and so are not here. */
const STOP_WORDS = new Set(
  `a about after all also am an and are as at be because been before being but by can could d did do does doesn don
  each for from had has have he her here his how i if in into is isn it its ll m me might my no nor not now of on or our out
  please re s she should so some such t than that the their them then there these they this those to too up us ve very
  was we were what when where which while who whom why will with would you your`.split(/\s+/),
);

const known = new Map<string, string[]>();

/** The words of a text as the index knows them, in order. `fooBar` and `foo-bar` give `foo`, `bar` and `foobar`. */
export function termsOf(text: string): string[] {
  const terms: string[] = [];
  const plain = /[^ -~\s]/.test(text) ? text.normalize('NFKC') : text;
  for (const token of plain.match(TOKEN) ?? []) {
    let parts = known.get(token);
    if (!parts) {
      parts = token.charCodeAt(0) >= 0x3040 ? pairsOf(token) : wordTerms(token);
      // A long-lived server must not remember every word it was ever asked for.
      if (known.size > 200_000) known.clear();
      known.set(token, parts);
    }
    for (const part of parts) terms.push(part);
  }
  return terms;
}

/** The stretches of a text that terms are made from, with their places. */
export function tokensIn(text: string): IterableIterator<RegExpExecArray> {
  return text.matchAll(TOKEN);
}

function wordTerms(token: string): string[] {
  if (token.length > MAX_TOKEN) return [];
  const parts = token.split(PART_BREAK).map(fold);
  const words = parts.filter((part) => !STOP_WORDS.has(part));
  if (parts.length > 1) words.push(parts.join(''));
  // `oauth2` is also `oauth`.
  const unversioned = words.flatMap(
    (word) => (word.charCodeAt(word.length - 1) < 58 && /^([a-z]{3,})\d+$/.exec(word)?.[1]) || [],
  );
  return [...words, ...unversioned].map(stem);
}

/** Lower case without accents, so that `Café` finds `cafe`. */
function fold(word: string): string {
  const lower = word.toLowerCase();
  return /[^ -~]/.test(lower) ? lower.normalize('NFD').replace(/[\u0300-\u036f]/g, '') : lower;
}

function stem(word: string): string {
  return word.length > 2 && !/[^a-z]/.test(word) ? stemmer(word) : word;
}

/** Chinese and Japanese have no spaces, so each character and each pair of neighbours is a term. */
function pairsOf(run: string): string[] {
  const terms: string[] = [];
  for (let i = 0; i < run.length; i++) {
    // A kana on its own is a sound, not a word.
    if (run.charCodeAt(i) >= 0x3400) terms.push(run.charAt(i));
    if (i + 1 < run.length) terms.push(run.slice(i, i + 2));
  }
  return terms;
}
