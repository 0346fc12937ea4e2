import { extractTerms } from '../index/terms';
import { parseStatements, type Statement } from './statements';

/* Compares texts by words alone. In doubt they count as different: a duplicate beats a lost lesson. */

export interface EntryWording {
  title: string;
  body: string;
}

/** A text parsed into statements, so that it can be compared many times. */
export interface Claims {
  title: Statement[];
  body: Statement[];
  /** The body without its case, spacing and punctuation. */
  exact: string;
}

/** All the terms of the two texts. */
type Vocabularies = Record<'ours' | 'theirs', Set<string>>;

/** Two statements have the same subject if they share these fractions of the shorter and the longer. */
const SAME_SUBJECT = { shorter: 0.6, longer: 0.25 };
/** A rewording may add one new word for every this many shared words. */
const SHARED_PER_NEW = 4;
/** A body with fewer terms says too little to count as known regardless of its title. */
const MIN_BODY_TERMS = 4;
/** A title with more new words than this is a lesson of its own. */
const MAX_LABEL_TERMS = 2;

const OPPOSITES =
  `enable disable, true false, allow deny, allow block, allow reject, accept reject, include exclude,
  add remove, sync async, synchronous asynchronous, first last, up down, ascending descending, minimum maximum, least most,
  more less, upper lower, uppercase lowercase, public private, inside outside, client server, single double, tabs spaces,
  safe unsafe, start end, increase decrease, above below, mutable immutable, fast slow, faster slower, oldest newest`
    .split(',')
    .map((pair) =>
      pair
        .trim()
        .split(' ')
        .map((word) => extractTerms(word)[0] ?? word),
    );

export function extractClaims({ title, body }: EntryWording): Claims {
  const exact = body
    .toLowerCase()
    .replace(/[\s.,;:!*`"']+/g, ' ')
    .trim();
  return { title: parseStatements(title), body: parseStatements(body), exact };
}

/** Returns `known` if `old` says all that `given` does, or `opposed` if they seem to disagree anywhere. */
export function compareClaims(given: Claims, old: Claims): 'known' | 'opposed' | undefined {
  const ours = [...given.title, ...given.body];
  const theirs = [...old.title, ...old.body];
  const all = { ours: collectStatementTerms(ours), theirs: collectStatementTerms(theirs) };
  const isOpposed = ours.some((statement) => {
    const nearest = findNearestStatements(statement, theirs);
    return nearest.length > 0 && nearest.every((other) => opposes(statement, other, all));
  });
  if (isOpposed) return 'opposed';
  if (isCovered(ours, old)) return 'known';

  const isSameBody = given.exact === old.exact;
  if (!isSameBody && (collectStatementTerms(given.body).size < MIN_BODY_TERMS || !isCovered(given.body, old)))
    return undefined;
  // The bodies say the same, so the titles decide.
  const isNewChoice = hasOwnValue(given.title, all.theirs);
  if (isNewChoice && hasOwnValue(old.title, all.ours)) return 'opposed';
  const isLabel =
    !isNewChoice &&
    termsMissingFrom(collectStatementTerms(given.title), all.theirs).length <= MAX_LABEL_TERMS;
  return isSameBody || isLabel ? 'known' : undefined;
}

/**
 * A stricter test than `opposed`, for bulk comparison, where many of thousands of pairs sound opposed. One
 * text's title or first sentence must match a sentence of the other in nearly all but the disputed point.
 */
export function claimsClash(a: Claims, b: Claims): boolean {
  const leadsAgainst = (one: Claims, other: Claims): boolean => {
    const theirs = [...other.title, ...other.body];
    const all = {
      ours: collectStatementTerms([...one.title, ...one.body]),
      theirs: collectStatementTerms(theirs),
    };
    return [...one.title, ...one.body.slice(0, 1)].some((lead) => {
      const nearest = findNearestStatements(lead, theirs);
      return nearest.length > 0 && nearest.every((near) => isClose(lead, near) && opposes(lead, near, all));
    });
  };
  return leadsAgainst(a, b) || leadsAgainst(b, a);
}

function isClose(a: Statement, b: Statement): boolean {
  const shared = sharedTerms(a, b);
  const differing = [...termsMissingFrom(a.terms, b.terms), ...termsMissingFrom(b.terms, a.terms)];
  if (denyEachOther(a, b)) return true;
  const onlyAdds = differing.length === Math.abs(a.terms.size - b.terms.size);
  if (onlyAdds) return shared.length > 1 && differing.length * SHARED_PER_NEW <= shared.length + 1;
  if (differing.length > 2) return false;
  const isChoice = differing.every((term) => a.chosen.has(term) || b.chosen.has(term));
  const areOpposites = OPPOSITES.some((pair) => differing.every((term) => pair.includes(term)));
  return shared.length > 1 ? isChoice || areOpposites : isChoice && areOpposites;
}

/** "Use npm, not pnpm" against "Use pnpm, not npm", whatever else they say. */
function denyEachOther(a: Statement, b: Statement): boolean {
  const denies = (one: Statement, other: Statement): boolean =>
    [...one.denied].some((term) => other.terms.has(term) && !other.denied.has(term));
  return denies(a, b) && denies(b, a);
}

function termsMissingFrom(terms: Iterable<string>, others: Set<string>): string[] {
  return [...terms].filter((term) => !others.has(term));
}

function hasOwnValue(statements: Statement[], others: Set<string>): boolean {
  return statements.some(({ values }) => termsMissingFrom(values, others).length > 0);
}

function collectStatementTerms(statements: Statement[]): Set<string> {
  return new Set(statements.flatMap(({ terms }) => [...terms]));
}

function sharedTerms(a: Statement, b: Statement): string[] {
  return [...a.terms].filter((term) => b.terms.has(term));
}

/** Returns the statement most like this one, or several if they tie. */
function findNearestStatements(statement: Statement, others: Statement[]): Statement[] {
  const likeness = others.map((other) => {
    const { length } = sharedTerms(statement, other);
    return length + length / other.terms.size / 2;
  });
  const best = likeness.reduce((a, b) => Math.max(a, b), 0);
  return others.filter((_, i) => best > 0 && likeness[i] === best);
}

function opposes(a: Statement, b: Statement, all: Vocabularies): boolean {
  const shared = sharedTerms(a, b);
  const onlyA = termsMissingFrom(a.terms, b.terms);
  const onlyB = termsMissingFrom(b.terms, a.terms);
  const bothHave = (isOne: (term: string) => boolean): boolean => onlyA.some(isOne) && onlyB.some(isOne);
  const hasOpposites = OPPOSITES.some((pair) => bothHave((term) => pair.includes(term)));
  const hasOtherNumber = bothHave((term) => /^\d/.test(term));
  // A pair of opposites, or of numbers, counts as one more shared term.
  const isSameSubject = coversSubject(shared.length + Number(hasOpposites || hasOtherNumber), a, b);
  const isReversed =
    shared.some((term) => a.denied.has(term) !== b.denied.has(term)) &&
    !shared.some((term) => a.denied.has(term) && b.denied.has(term));

  // "Disable the cache" and "Never enable the cache" agree.
  if (hasOpposites) return isSameSubject && !isReversed;
  // To mention what another text forbids is not to ask for it, as in "Sleeping in tests makes them flaky".
  if (isReversed) return isSameSubject && (onlyA.length + onlyB.length === 0 || denyEachOther(a, b));
  if (isSameSubject && (hasOtherNumber || isReordered(a, b, shared))) return true;
  // A word that the other text uses elsewhere does not count as a different choice.
  const isSwap = differInOnePlace(a, b) && bothHave((term) => all.ours.has(term) !== all.theirs.has(term));
  const hasOtherValue = hasOwnValue([a], all.theirs) && hasOwnValue([b], all.ours);
  return isSwap && (hasOtherValue || isSameSubject);
}

function coversSubject(overlap: number, a: Statement, b: Statement): boolean {
  const shorter = Math.min(a.terms.size, b.terms.size);
  const longer = Math.max(a.terms.size, b.terms.size);
  return (
    overlap >= Math.max(shorter * SAME_SUBJECT.shorter, longer * SAME_SUBJECT.longer, Math.min(2, longer))
  );
}

function differInOnePlace(a: Statement, b: Statement): boolean {
  const others = [...b.terms];
  return a.terms.size === b.terms.size && [...a.terms].filter((term, i) => term !== others[i]).length === 1;
}

function isReordered({ earlier: a }: Statement, { earlier: b }: Statement, shared: string[]): boolean {
  return Boolean(a && b && shared.filter((term) => a.has(term) !== b.has(term)).length * 2 > shared.length);
}

/** Whether a text already says all this. Only nearby sentences count: a long guide has most words. */
function isCovered(statements: Statement[], { title, body }: Claims): boolean {
  const passages = statements
    .flatMap((statement) => findNearestStatements(statement, body).slice(0, 1))
    .flatMap((match) => body.slice(Math.max(0, body.indexOf(match) - 1), body.indexOf(match) + 2));
  const said = collectStatementTerms([...title, ...passages]);
  const terms = collectStatementTerms(statements);
  const added = termsMissingFrom(terms, said);
  const isNews = ({ terms: own, values }: Statement): boolean => {
    const fresh = added.filter((term) => own.has(term));
    return fresh.length * 2 > own.size || fresh.some((term) => values.has(term));
  };
  return (
    terms.size > 1 && added.length * SHARED_PER_NEW <= terms.size - added.length && !statements.some(isNews)
  );
}
