import { HeedError } from '../../base/util/errors';
import { extractTerms } from '../index/terms';
import type { EntryWording } from './compare';

/** Words that ask for a quality without saying what it consists of. */
const HEDGES = new Set(
  extractTerms(`careful carefully caution cautious beware watch mindful attention aware good bad best better well nice
  proper properly correctly appropriate appropriately gracefully thoroughly wisely sensible reasonable tricky complicated
  weird strange important quality robust readable maintainable meaningful various stuff things`),
);

/** Words that fit any lesson in any project. */
const GENERAL = new Set(
  extractTerms(`always any everything something anything everywhere sometimes often more less lot really just only possible
  sure ensure make made keep try remember note need must follow use write wrote written read add change update improve
  fix handle check verify review run work break broke broken fail pass get got go done consider think avoid care take pay
  refactor clean cleanup simple clear correct right wrong hard easy complex safe secure efficient consistent issue problem
  bug error mistake edge case code codebase test file function module project repo system app application feature logic
  implementation database data practice convention standard guideline style pattern rule performance security mind lesson
  learn gotcha insight decision todo tip misc general later again exist new expect touch matter stay like way here`),
);

/** A prohibition or an order of steps can be acted on, however common the words around it are. */
const CONSTRAINT = /\b(?:never|not|no|don['’]t|before|after|first|last|instead|only|until|unless)\b/i;

/**
 * Whether a text gives a reader nothing to act on. Any word outside a small general vocabulary is specific,
 * such as a name, a number, code or another language. One is enough, or two if the text has a hedge.
 */
export function isVague(text: string): boolean {
  if (/`[^`]+`|[^\0-\u024f\P{L}]/u.test(text)) return false;
  const words = text.split(/\s+/).map(extractTerms);
  const specific = words.filter((terms) => terms.some((term) => !GENERAL.has(term) && !HEDGES.has(term)));
  const measure = new Set(specific.map(String)).size + Number(CONSTRAINT.test(text));
  return measure < (words.flat().some((term) => HEDGES.has(term)) ? 2 : 1);
}

export function refuseVague({ title, body }: EntryWording): void {
  if (!isVague(`${title}\n${body}`)) return;
  throw new HeedError(
    'invalid-input',
    'too vague to act on. Say what to do or avoid and why, and name the function, command, value or error that it is about.',
  );
}
