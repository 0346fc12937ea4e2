import { oneLine } from '../../base/util/text';

/** Models change quotation marks, emphasis, white space and case when they copy. */
function normaliseQuote(text: string): string {
  const folded = text.normalize('NFKC').toLowerCase();
  return oneLine(folded.replace(/["'`‘’“”*]/g, ''));
}

/** Whether `text` holds these words, as closely as a model copies them. */
export function containsQuote(text: string, quote: string): boolean {
  return normaliseQuote(text).includes(normaliseQuote(quote));
}
