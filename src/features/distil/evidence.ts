/* The checks that every job makes of a model's answer: that what it quotes and names was really sent. */
import type * as z from 'zod';
import { HeedError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import { containsQuote } from '../../core/transcripts/quotes';

/** In bytes. A shorter quote, such as "yes", is in every text and proves nothing. */
const MIN_QUOTE = 12;
const HASH = /\b(?=[0-9a-f]*\d)(?=[0-9a-f]*[a-f])[0-9a-f]{7,64}\b/g;
/** A file name has a folder or is in lower case, so neither `Node.js` nor `e.g.` matches. */
const FILE =
  /(?:[\w.@-]+\/)+[\w.-]*\.[A-Za-z]\w{0,9}\b|(?<![\w.-])[a-z_][\w-]+(?:\.[\w-]+)*\.[a-z]{1,5}\b(?![.(]\w|\()/g;

/** The error for one item of an answer. `reason` follows the item's name, as in "its quote is too short". */
export const rejection = (reason: string): HeedError => new HeedError('invalid-input', reason);

/** Reads one item of an answer. Many models write null for a key that they mean to leave out. */
export function parseItem<T>(schema: z.ZodType<T>, given: unknown): T {
  const present = Object.entries(Object(given)).filter(([, value]) => value !== null);
  const result = schema.safeParse(Object.fromEntries(present));
  if (result.success) return result.data;
  throw rejection(
    `its \`${result.error.issues[0]?.path.join('.')}\` is missing or not of the form asked for.`,
  );
}

/** The marks that `containsQuote` ignores do not count, or a row of them would be found in any text. */
export function isLongEnough(quote: string): boolean {
  return (
    Buffer.byteLength(
      quote
        .replace(/["'`‘’“”*]/g, '')
        .replace(/\s+/g, ' ')
        .trim(),
    ) >= MIN_QUOTE
  );
}

/** Returns the quote without the full stop that models add, or throws if it could prove nothing. */
export function requireQuote(given: string, name = 'quote'): string {
  const quote = given.trim().replace(/[.。]$/, '');
  if (!isLongEnough(quote)) throw rejection(`its ${name} is too short to prove anything.`);
  return quote;
}

/** The files and hashes that a text names. */
export const listNamed = (text: string): string[] => [
  ...(text.match(HASH) ?? []),
  ...(text.match(FILE) ?? []),
];

/** Throws unless each of the names is in one of the texts that were sent. `place` says what those are. */
export function refuseInvented(names: string[], sent: string[], place: string): void {
  const invented = names.find((name) => !sent.some((text) => containsQuote(text, name)));
  if (invented !== undefined)
    throw rejection(`it names ${clip(invented, 80)}, which is not in the ${place}.`);
}
