/*
 * Finds keys by how they look, whatever their vendor and the text before them. Names and words keep to one
 * case and to common pairs of letters; in random text most neighbours break one of those habits.
 */

/** Each letter with those that commonly follow it. They make up 96% of the pairs in npm packages' READMEs. */
const FOLLOWERS =
  'a:bcdfgiklmnprstuvwy b:aeijlorsu c:acehiklorstu d:adegilorsu e:abcdefgijlmnopqrstvwxy f:aefilortuy ' +
  'g:aehilnorsu h:aeiortu i:abcdefglmnoprstvz j:es k:aeis l:adeilostuy m:abeilmopsu n:acdefgiklnopstuvy ' +
  'o:abcdfgiklmnoprstuvw p:aehiloprstu q:u r:acdefgiklmnorstuvy s:acehiklmopstuy t:acehiloprstuwy ' +
  'u:abcdefgilmnprst v:aeio w:aehinors x:eipt y:nps z:ei';
const COMMON_PAIRS = new Set(
  FOLLOWERS.split(' ').flatMap((group) => Array.from(group.slice(2), (next) => group.charAt(0) + next)),
);

const MIN_CHARS = 16;
const MIN_PAIRS = 8;
/** Of the neighbours in random text, about three in four are odd; in a name, about one in six. */
const MIN_ODD_SHARE = 0.45;
const MAX_ODD_SHARE_IN_WORD = 0.25;
/** A key has few separators. A list of abbreviations, such as `x86_64-pc-gnu`, has many. */
const MIN_LONGEST_PART = { inMixedCase: 7, inOneCase: 12 };

/** The alphabets of base64 and its variants, percent escapes, and the symbols of generated passwords. */
const RUN = /[\w+/.%!#$&*@^~-]{16,}/g;
/** A hash in base64 says what it is, as in a lockfile, `go.sum` or an SSH fingerprint. */
const DIGEST_LABEL = /(?:\bsha-?(?:1|256|384|512)[-:=]"?|\bh1:)$/i;
const DIGEST = /^sha(?:1|256|384|512)-/;
/** Whole, shortened, or as git and Rust prefix one. No hash has 48 digits, as many keys do. */
const HEX = /^(?:0x|[gh])?(?:[\da-f]{1,40}|[\da-f]{56}|[\da-f]{64}|[\da-f]{96}|[\da-f]{128})$/i;

interface Part {
  text: string;
  start: number;
  /** How many of its pairs of neighbours count, and how many of those are odd. */
  pairs: number;
  odd: number;
}

/** Redacts long random-looking strings. Hashes, UUIDs and the words around such a string stay. */
export function redactRandom(text: string): string {
  return text.replace(RUN, (run: string, at: number) => {
    if (DIGEST.test(run) || DIGEST_LABEL.test(text.slice(Math.max(0, at - 9), at))) return run;
    let [clean, done] = ['', 0];
    for (const parts of splitAtWords(run).filter(isRandom)) {
      const last = parts.at(-1) as Part;
      clean += `${run.slice(done, parts[0]?.start)}[redacted string]`;
      done = last.start + last.text.length;
    }
    return clean + run.slice(done);
  });
}

/** Whether a value of any length looks more like random characters than like a name. */
export function looksRandom(value: string): boolean {
  return oddShare(splitIntoParts(value)) >= MIN_ODD_SHARE;
}

function isRandom(parts: Part[]): boolean {
  const lengths = parts.map(({ text }) => text.length);
  const longest = lengths.reduce((a, b) => Math.max(a, b), 0);
  const span = lengths.reduce((sum, length) => sum + length + 1, -1);
  const isMixed = parts.some(({ text }) => /[a-z\d][A-Z]/.test(text) && /[a-z]/.test(text));
  if (span < MIN_CHARS || longest < MIN_LONGEST_PART[isMixed ? 'inMixedCase' : 'inOneCase']) return false;
  return oddShare(parts) >= MIN_ODD_SHARE;
}

/** The stretches of a run that lie between its words and hashes. */
function splitAtWords(run: string): Part[][] {
  const stretches: Part[][] = [[]];
  for (const part of splitIntoParts(run)) {
    const isHash = part.text.length >= 7 && HEX.test(part.text);
    const isWord = /[a-z]{4}|^[A-Z]{5,}$/.test(part.text) && part.odd < part.pairs * MAX_ODD_SHARE_IN_WORD;
    if (isHash || isWord) stretches.push([]);
    else stretches.at(-1)?.push(part);
  }
  return stretches;
}

function splitIntoParts(run: string): Part[] {
  return Array.from(run.matchAll(/[A-Za-z\d]+/g), ({ 0: text, index: start }) => {
    const part = { text, start, pairs: 0, odd: 0 };
    for (let i = 1; i < text.length; i++) {
      const pair = text.slice(i - 1, i + 1);
      if (/\d\d/.test(pair)) continue;
      part.pairs++;
      if (isOddPair(pair, text.slice(i, i + 3))) part.odd++;
    }
    return part;
  });
}

/** `next` is the text from the pair's second character on. A capital that begins a word is not odd. */
function isOddPair(pair: string, next: string): boolean {
  if (/^[A-Z][a-z]{2}/.test(next) && isCommon(next.slice(0, 2)) && isCommon(next.slice(1))) return false;
  return /[a-z][A-Z]/.test(pair) || !isCommon(pair);
}

const isCommon = (pair: string): boolean => COMMON_PAIRS.has(pair.toLowerCase());

function oddShare(parts: Part[]): number {
  const pairs = parts.reduce((sum, part) => sum + part.pairs, 0);
  // A timestamp, or a long number with a unit, has too few pairs that count to say anything.
  return parts.reduce((sum, part) => sum + part.odd, 0) / Math.max(MIN_PAIRS, pairs);
}
