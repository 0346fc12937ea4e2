import { HeedError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import type { NewEntry } from '../../core/store/input';
import { holdsQuote } from '../../core/transcripts/quotes';
import type { Passage } from './excerpt';
import { proposalSchema } from './question';

/** In bytes. A shorter quote, such as "yes", is in every session and proves nothing. */
const MIN_QUOTE = 12;
const MAX_QUOTE_CHARS = 300;
const HASH = /\b(?=[0-9a-f]*\d)(?=[0-9a-f]*[a-f])[0-9a-f]{7,64}\b/g;
/** With a folder, or in lower case: `Node.js` is no file, and neither is `e.g.` */
const FILE =
  /(?:[\w.@-]+\/)+[\w.-]*\.[A-Za-z]\w{0,9}\b|(?<![\w.-])[a-z_][\w-]+(?:\.[\w-]+)*\.[a-z]{1,5}\b(?![.(]\w|\()/g;

/**
 * The entry that a model proposed, if all that its text cites is in what the model was shown. Throws the reason if
 * not. A path that was not shown is only left out, since the lesson does not rest on it.
 */
export function checkEvidence(given: unknown, passages: Passage[]): NewEntry {
  const { data, error } = proposalSchema.safeParse(given);
  if (!data)
    throw new HeedError(
      'invalid-input',
      `its \`${error.issues[0]?.path.join('.')}\` is missing or not of the form asked for.`,
    );
  const { kind, title, body, errors = [], keywords } = data;
  const holding = (text: string): Passage[] => passages.filter((one) => holdsQuote(one.text, text));

  const quote = data.quote.trim().replace(/[.。]$/, '');
  if (Buffer.byteLength(quote) < MIN_QUOTE)
    throw new HeedError('invalid-input', 'its quote is too short to prove anything.');
  const speakers = holding(quote).map(({ from }) => from);
  if (speakers.length === 0) throw new HeedError('invalid-input', 'its quote is not in the transcript.');
  if (['decision', 'convention', 'todo'].includes(kind) && !speakers.includes('person'))
    throw new HeedError('invalid-input', `a ${kind} needs the person's own words as its quote.`);
  // Anyone can put words into a program's output. What rests on them alone comes back only with that output.
  const isFromOutput = speakers.every((from) => from === 'error');
  const text = `${title} ${body}`;
  const cited = [...errors, ...(text.match(HASH) ?? []), ...(text.match(FILE) ?? [])];
  const invented = cited.find((name) => holding(name).length === 0);
  if (invented !== undefined)
    throw new HeedError('invalid-input', `it names ${clip(invented, 80)}, which is not in the transcript.`);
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
