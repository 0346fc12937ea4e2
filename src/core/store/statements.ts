import { extractTerms } from '../index/terms';

/** One sentence, reduced to the terms that decide whether two sentences say the same. */
export interface Statement {
  /** In order, each once. */
  terms: Set<string>;
  /** The terms that occur only in clauses that forbid or deny. */
  denied: Set<string>;
  /** The terms that may be a choice: those after "use" or "with", and code, names and numbers. */
  values: Set<string>;
  /** The values that are numbers or follow a word such as "use". A name elsewhere may be the subject. */
  chosen: Set<string>;
  /** For "A before B" and "B after A": the terms of A. */
  earlier?: Set<string>;
}

const toWordSet = (list: string): Set<string> => new Set(list.split(/\s+/));

/** These words carry the tone of an instruction and none of its content. */
const FILLER = new Set(
  extractTerms(`always ever must shall need require use prefer make sure ensure remember note just really simply every any
  only via through since otherwise instead rather one get keep store put go here way thing itself`),
);
const NEGATIONS =
  toWordSet(`not never no cannot avoid without unless forbidden prohibited banned disallowed nicht nie niemals
  kein keine keinen ohne pas jamais sans nunca sin não sem non mai niet nooit geen inte aldrig не никогда нельзя`);
const CJK_NEGATION = /不要|不能|禁止|切勿|[不别別勿没]|ない|ません|않|말 것|마세요|금지/g;
const BEFORE_VALUE = toWordSet(
  'use uses using prefer with in into to as via through on from by is are be at under than',
);
/** Other ways to write a number or a unit. */
const SPELLINGS = new Map(
  Object.entries({
    second: 's sec secs',
    millisecond: 'ms',
    minute: 'min mins',
    hour: 'h hr hrs',
    2: 'two twice',
    3: 'three',
    4: 'four',
    5: 'five',
    10: 'ten',
  }).flatMap(([usual, others]) => others.split(' ').map((other) => [other, usual])),
);

const SENTENCE_END = /(?<=[.!?])\s+|[。！？]|\n(?=\s*(?:[-*+#|\n]|\d+\. |[A-Z]))/;
const CLAUSE_END =
  /[,;:](?!\S)|[()，；、—]|\s(?:-|but|because|since|so|which|otherwise|or else|and(?= never| do))\s/i;
const WORD =
  /`[^`\n]+`|[<>=!?&|]{2,3}|(?<=\w )[<>](?= )|\d+(?:\.\d+)*|-{0,2}[\p{L}_][\p{L}\p{N}_]*(?:[-./]+[\p{L}\p{N}_]+)*[+#]*/gu;

export function parseStatements(text: string): Statement[] {
  return text
    .split(SENTENCE_END)
    .map((sentence) => parseStatement(normaliseDenials(sentence)))
    .filter(({ terms }) => terms.size > 0);
}

/** Writes each kind of denial as a plain "not", and a contrast as a clause of its own. */
function normaliseDenials(sentence: string): string {
  return sentence
    .replace(/^\s*\d+\. /, '')
    .replace(/\b(?:can|won)['’]t\b|n['’]t\b/gi, ' cannot')
    .replace(/(?<=\p{L})['’]s\b/gu, '')
    .replace(/(?<=\d),(?=\d{3})/g, '')
    .replace(/\b(?:instead of|rather than)\b/gi, ', not')
    .replace(/(\bprefer\b.{1,80}?) (?:over|to)\b/i, '$1, not')
    .replace(/(\buse \S+) (?=not\b|never\b)/i, '$1, ')
    .replace(/\b(?:on|off)(?=\W*$| by default\b)|(?<=\b(?:turn|switch)\w* )(?:on|off)\b/gi, (word) =>
      /on/i.test(word) ? 'enabled' : 'disabled',
    )
    .replace(CJK_NEGATION, ' not ');
}

function parseStatement(sentence: string): Statement {
  const statement: Statement = { terms: new Set(), denied: new Set(), values: new Set(), chosen: new Set() };
  const affirmed = new Set<string>();
  let order: { word: string; terms: Set<string> } | undefined;
  for (const clause of sentence.split(CLAUSE_END)) {
    const written = clause.match(WORD) ?? [];
    // Two negations cancel out: "Never deploy without a backup" asks for a backup.
    const isDenial = written.filter((word) => NEGATIONS.has(word.toLowerCase())).length % 2 === 1;
    let side: Set<string> | undefined;
    let awaitsValue = false;
    for (const [i, word] of written.entries()) {
      const lower = word.toLowerCase();
      if (lower === 'before' || lower === 'after') {
        side = new Set();
        order ??= { word: lower, terms: side };
      }
      const terms = NEGATIONS.has(lower) ? [] : (termsByWord.get(word) ?? remember(word));
      const isValue = awaitsValue || /[\d`_./]|^-|.\p{Lu}/u.test(word) || (i > 0 && /^\p{Lu}/u.test(word));
      for (const term of terms) {
        statement.terms.add(term);
        side?.add(term);
        (isDenial ? statement.denied : affirmed).add(term);
        if (isValue) statement.values.add(term);
        if (awaitsValue || (/^\d/.test(word) && i > 0)) statement.chosen.add(term);
      }
      awaitsValue = BEFORE_VALUE.has(lower) || (awaitsValue && terms.length === 0);
    }
  }
  for (const term of affirmed) statement.denied.delete(term);
  if (order) {
    const { word, terms } = order;
    statement.earlier = new Set(
      [...statement.terms].filter((term) => terms.has(term) === (word === 'after')),
    );
  }
  return statement;
}

/** Long documents repeat their words, and stemming is most of the work. */
const termsByWord = new Map<string, string[]>();
const MAX_REMEMBERED = 20_000;

function remember(word: string): string[] {
  if (termsByWord.size >= MAX_REMEMBERED) termsByWord.clear();
  const terms = termsOfWord(word);
  termsByWord.set(word, terms);
  return terms;
}

function termsOfWord(word: string): string[] {
  if (!/\p{L}/u.test(word)) return [word.replaceAll('`', '')];
  // The index drops these as too common, but here they can be the whole difference.
  if (/^(?:up|out)$/i.test(word)) return [word.toLowerCase()];
  const terms = extractTerms(SPELLINGS.get(word.toLowerCase()) ?? word);
  // The last term of `force-push` is the parts joined, which "force push" lacks.
  const parts =
    terms.length > 2 && /^[\p{L}-]+$/u.test(word) && word.includes('-') ? terms.slice(0, -1) : terms;
  return parts.filter((term) => parts.length > 1 || !FILLER.has(term));
}
