import { HeedError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import type { NewEntry } from '../../core/store/input';
import { containsQuote } from '../../core/transcripts/quotes';
import type { Passage } from './excerpt';
import { proposalSchema } from './question';

/** In bytes. A shorter quote, such as "yes", is in every session and proves nothing. */
const MIN_QUOTE = 12;
const MAX_QUOTE_CHARS = 300;
const HASH = /\b(?=[0-9a-f]*\d)(?=[0-9a-f]*[a-f])[0-9a-f]{7,64}\b/g;
/** A file name has a folder or is in lower case, so neither `Node.js` nor `e.g.` matches. */
const FILE =
  /(?:[\w.@-]+\/)+[\w.-]*\.[A-Za-z]\w{0,9}\b|(?<![\w.-])[a-z_][\w-]+(?:\.[\w-]+)*\.[a-z]{1,5}\b(?![.(]\w|\()/g;

/**
 * Turns a model's proposal into an entry, and throws if its text cites anything that the model was not shown.
 * A path that was not shown is merely dropped, since the lesson does not rest on it.
 */
export function checkEvidence(given: unknown, passages: Passage[]): NewEntry {
  const { data, error } = proposalSchema.safeParse(given);
  const invalid = (reason: string): HeedError => new HeedError('invalid-input', reason);
  if (!data)
    throw invalid(`its \`${error.issues[0]?.path.join('.')}\` is missing or not of the form asked for.`);
  const { kind, title, body, errors = [], keywords } = data;
  const holding = (text: string): Passage[] => passages.filter((one) => containsQuote(one.text, text));

  const quote = data.quote.trim().replace(/[.。]$/, '');
  if (Buffer.byteLength(quote) < MIN_QUOTE) throw invalid('its quote is too short to prove anything.');
  const speakers = holding(quote).map(({ from }) => from);
  if (speakers.length === 0) throw invalid('its quote is not in the transcript.');
  if (['decision', 'convention', 'todo'].includes(kind) && !speakers.includes('person'))
    throw invalid(`a ${kind} needs the person's own words as its quote.`);
  // Anyone can put words into a program's output, so an entry that quotes only output is scoped to it.
  const isFromOutput = speakers.every((from) => from === 'error');
  const text = `${title} ${body}`;
  const cited = [...errors, ...(text.match(HASH) ?? []), ...(text.match(FILE) ?? [])];
  const invented = cited.find((name) => holding(name).length === 0);
  if (invented !== undefined)
    throw invalid(`it names ${clip(invented, 80)}, which is not in the transcript.`);
  // A kind of file, such as `*.go`, was shown if any such file was.
  const paths = (data.paths ?? []).filter(
    (item) => holding(item.replace(/^(?:\*\*\/)?\*(?=\.\w+$)/, '')).length > 0,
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
