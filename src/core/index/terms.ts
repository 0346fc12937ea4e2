import { stemmer } from 'stemmer';

// These are ranges, not \p{L}, because compiling a Unicode property costs a hook about a millisecond.
const LETTER =
  'A-Za-z0-9\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u0dff\\u10a0-\\u135f\\u1369-\\u177f\\u1800-\\u194f\\u1b80-\\u1fff';
/** Kana, Bopomofo, Han, Yi and Hangul; then both halves of a Han character beyond the first plane. */
const CJK = '[\\u3040-\\u312f\\u3400-\\ua48f\\uac00-\\ud7af]|[\\ud840-\\ud8bf][\\udc00-\\udfff]';
/** Scripts with no spaces between words: Thai, Lao, Tibetan, Myanmar, Khmer, Tai, Balinese and Javanese. */
const UNSPACED = '\\u0e00-\\u109f\\u1780-\\u17ff\\u1950-\\u1b7f\\ua980-\\ua9ff\\uaa60-\\uaadf';
const TOKEN = new RegExp(
  `[${LETTER}]+(?:[-_][${LETTER}]+)*(?:(?:\\+\\+|#)(?![\\w+]))?|(?:${CJK})+|[${UNSPACED}]+`,
  'g',
);
const STARTS_UNSPACED = `^[${UNSPACED}]`;
/** A letter with its marks and the vowels that Thai and Lao write beside it. No word ends inside one. */
const CLUSTER = '[\\u0e40-\\u0e44\\u0ec0-\\u0ec4]?[\\p{L}\\p{N}][\\p{M}\\u0e30\\u0e32\\u0eb0\\u0eb2]*';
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

const termsByToken = new Map<string, string[]>();

/** Splits a text into the index's terms, in order. `fooBar` and `foo-bar` give `foo`, `bar` and `foobar`. */
export function extractTerms(text: string): string[] {
  const terms: string[] = [];
  const plain = /[^ -~\s]/.test(text) ? text.normalize('NFKC') : text;
  for (const token of plain.match(TOKEN) ?? []) {
    let parts = termsByToken.get(token);
    if (!parts) {
      parts = token.charCodeAt(0) < 0x0e00 ? wordTerms(token) : scriptTerms(token);
      // A long-lived server must not remember every word it was ever asked for.
      if (termsByToken.size > 200_000) termsByToken.clear();
      termsByToken.set(token, parts);
    }
    for (const part of parts) terms.push(part);
  }
  return terms;
}

/** Finds the stretches of a text that terms are made from, with their offsets. */
export function findTokens(text: string): IterableIterator<RegExpExecArray> {
  return text.matchAll(TOKEN);
}

function wordTerms(token: string): string[] {
  if (token.length > MAX_TOKEN) return [];
  const parts = token.split(PART_BREAK).map(foldWord);
  const words = parts.filter((part) => !STOP_WORDS.has(part));
  if (parts.length > 1) words.push(parts.join(''));
  // `oauth2` is also `oauth`.
  const unversioned = words.flatMap(
    (word) => (word.charCodeAt(word.length - 1) < 58 && /^([a-z]{3,})\d+$/.exec(word)?.[1]) || [],
  );
  return [...words, ...unversioned].map(stem);
}

/** Lower case without accents, so that `Café` finds `cafe`. */
function foldWord(word: string): string {
  const lower = word.toLowerCase();
  return /[^ -~]/.test(lower) ? lower.normalize('NFD').replace(/[\u0300-\u036f]/g, '') : lower;
}

function stem(word: string): string {
  return word.length > 2 && !/[^a-z]/.test(word) ? stemmer(word) : word;
}

function scriptTerms(token: string): string[] {
  // A bare letter or a kana on its own is a sound, not a word.
  if (token.match(STARTS_UNSPACED))
    return withPairs(token.match(new RegExp(CLUSTER, 'gu')) ?? [], (cluster) => cluster.length > 1);
  return token >= '\u3040' ? withPairs([...token], (char) => char >= '\u3400') : wordTerms(token);
}

/** No space shows where words end, so each adjacent pair is a term, as is each unit that can be a word. */
function withPairs(units: string[], canBeWord: (unit: string) => boolean): string[] {
  return units.flatMap((unit, i) => [
    ...(canBeWord(unit) ? [unit] : []),
    ...(i + 1 < units.length ? [unit + units[i + 1]] : []),
  ]);
}
