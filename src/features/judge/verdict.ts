/* Checks a model's verdict against the diff and the decision that it was shown. */
import { clip, splitLines } from '../../base/util/text';
import { containsQuote } from '../../core/transcripts/quotes';
import type { Hunk } from '../distil/diff';
import { isLongEnough, parseItem, rejection, requireQuote } from '../distil/evidence';
import { type Case, verdictSchema } from './question';

/** The changed line that a verdict rests on. Its place and its text come from the diff, not from the model. */
export interface Evidence {
  file: string;
  /** Null if the evidence is the file as a whole, or the file is deleted. */
  line: number | null;
  /** The line with its `+` or `-`, or what happened to the file. */
  text: string;
}

export interface Ruling {
  /** `unjudged` means that no verdict was had, which is never a pass. */
  verdict: 'kept' | 'broken' | 'unclear' | 'unjudged' | 'waived';
  reason: string;
  evidence?: Evidence;
  /** For `broken`: the words of the decision that the change goes against. */
  rule?: string;
}

/** Returns the answer's verdict on the case with this number, and throws if it has none that can be trusted. */
export function checkVerdict(list: unknown[], number: number, { title, text, hunks }: Case): Ruling {
  const [given, ...others] = list.filter((item) => Number(Object(item).decision) === number);
  if (!given) throw rejection('it leaves this decision out.');
  if (others.length > 0) throw rejection('it has several verdicts on this decision.');
  const {
    verdict,
    reason,
    quote,
    file,
    rule = '',
  } = parseItem(verdictSchema().omit({ decision: true }), given);
  const evidence = findEvidence(quote, [...hunks.filter((hunk) => hunk.file === file), ...hunks]);
  if (!evidence) throw rejection(`its quote is no changed line of the diff: ${clip(quote, 80)}`);
  const ruling = { verdict, reason: clip(reason, 500), evidence };
  if (verdict !== 'broken') return ruling;
  const isWholeTitle = isSame(rule.replace(/\.$/, ''), title);
  if (!isWholeTitle && !containsQuote(`${title}\n${text}`, requireQuote(rule, 'rule')))
    throw rejection(`its rule is not in the decision: ${clip(rule, 80)}`);
  return { ...ruling, rule: clip(rule, 300) };
}

const isSame = (one: string, other: string): boolean =>
  containsQuote(one, other) && containsQuote(other, one);

const hasWord = (line: string): boolean => /[\p{L}\p{N}]/u.test(line);

/** Every line of the quote must be in one hunk, and one of them must have changed. */
function findEvidence(quote: string, hunks: Hunk[]): Evidence | undefined {
  const quoted = splitLines(quote).filter(hasWord);
  for (const { file, change, lines } of hunks) {
    const isQuotable = lines.some(({ sign, text }) => sign !== ' ' && hasWord(text));
    if (quote.trim() === file && (change || !isQuotable))
      return { file, line: null, text: change ?? 'changed' };
    const found = quoted.map((part) => findLines(part, lines));
    const changed =
      found.every((matches) => matches.length > 0) && found.flat().find(({ sign }) => sign !== ' ');
    if (changed)
      return {
        file,
        line: change === 'deleted' ? null : changed.line,
        text: `${changed.sign} ${clip(changed.text, 200)}`,
      };
  }
  return undefined;
}

/** A line that a change only rewords is there twice, so whole matches come first, and then added lines. */
function findLines(quoted: string, lines: Hunk['lines']): Hunk['lines'] {
  const holds = (line: string): boolean => isLongEnough(quoted) && containsQuote(line, quoted);
  const forms = ({ sign, text }: Hunk['lines'][number]): string[] => [
    text,
    sign + text.trim(),
    `${sign} ${text}`,
  ];
  const whole = lines.filter((line) => forms(line).some((form) => isSame(form, quoted)));
  const matches = whole.length > 0 ? whole : lines.filter((line) => forms(line).some(holds));
  return matches.sort((a, b) => Number(b.sign === '+') - Number(a.sign === '+'));
}
