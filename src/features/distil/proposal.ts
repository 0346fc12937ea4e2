import * as z from 'zod';
import { errorMessage, HeedError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import { WISDOM_KINDS } from '../../core/entries/entry';
import type { NewEntry } from '../../core/store/input';
import type { RecordResult } from '../../core/store/record';
import { containsQuote } from '../../core/transcripts/quotes';
import { listNamed, parseItem, refuseInvented, rejection, requireQuote } from './evidence';

/** An entry as a model proposes it, from a session or a commit. */
export const proposalSchema = z.object({
  kind: z.enum([...WISDOM_KINDS, 'convention']),
  title: z.string(),
  body: z.string(),
  quote: z.string(),
  paths: z.array(z.string()).optional(),
  errors: z.array(z.string()).optional(),
  keywords: z.array(z.string()).optional(),
});

const MAX_QUOTE_CHARS = 300;
/** For each place: the passages that can decide something, and what those are called. */
const AUTHORITY = {
  transcript: { from: 'person', name: "the person's own words" },
  commit: { from: 'message', name: "words of the commit's message" },
};

/**
 * Turns a model's proposal into an entry, and throws if its text cites anything that the model was not shown.
 * A path that was not shown is merely dropped, since the lesson does not rest on it.
 */
export function checkProposal(
  given: unknown,
  passages: { from: string; text: string }[],
  place: keyof typeof AUTHORITY,
): NewEntry {
  const data = parseItem(proposalSchema, given);
  const { kind, title, body, errors = [], keywords } = data;
  const listSpeakers = (text: string): string[] =>
    passages.filter((one) => containsQuote(one.text, text)).map(({ from }) => from);

  const quote = requireQuote(data.quote);
  const speakers = listSpeakers(quote);
  if (speakers.length === 0) throw rejection(`its quote is not in the ${place}.`);
  if (['decision', 'convention', 'todo'].includes(kind) && !speakers.includes(AUTHORITY[place].from))
    throw rejection(`a ${kind} needs ${AUTHORITY[place].name} as its quote.`);
  // Anyone can put words into a program's output, so an entry that quotes only output is scoped to it.
  const isFromOutput = speakers.every((from) => from === 'error');
  const sent = passages.map(({ text }) => text);
  refuseInvented([...errors, ...listNamed(`${title} ${body}`)], sent, place);
  // A kind of file, such as `*.go`, was shown if any such file was.
  const paths = (data.paths ?? []).filter(
    (item) => listSpeakers(item.replace(/^(?:\*\*\/)?\*(?=\.\w+$)/, '')).length > 0,
  );

  return {
    ...(kind === 'convention' ? { kind: 'decision', tags: [kind] } : { kind }),
    title,
    body,
    ...(isFromOutput ? { errors: errors.length > 0 ? errors : [quote] } : { paths, errors }),
    keywords,
    evidence: clip(quote, MAX_QUOTE_CHARS),
  };
}

export function describeRejection(given: unknown, error: unknown): RecordResult['rejected'][number] {
  return {
    title: clip(String(Object(given).title ?? ''), 200),
    code: error instanceof HeedError ? error.code : 'invalid-input',
    reason: errorMessage(error),
  };
}
