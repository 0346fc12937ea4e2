import {
  type Context,
  type Fields,
  type Format,
  findUnderlinedSource,
  type Groups,
  PLACE,
  PLACE_CLUE,
  regex,
} from './format';

const SEVERITY = String.raw`(?:\[?(?<severity>[Ee]rror|[Ww]arning|ERROR|WARNING)(?:\]|:) )?`;
const NAME = String.raw`(?<rule>[A-Za-z@-][\w@/.:=-]*\w)`;
const CODE = String.raw`(?<rule>[A-Z]{1,5}\d{3,5})`;
/** A sentence begins with a word or a quoted name, and a comment or an indented line does not. */
const SENTENCE = String.raw`(?<message>[\w'"\x60‘].*)`;

/**
 * A hit of `grep -n` and a failing test begin with a file and a line too. Neither has a column or a
 * severity, so a finding must have one of those, and a message of several words.
 */
function readIfFinding({ file, column, severity, message }: Groups, context: Context): Fields | undefined {
  const isFinding = /[A-Za-z]/.test(file) && (column ?? severity) && /\S \S/.test(message);
  return isFinding && !/^(?:note|help|info): /.test(message)
    ? { source: findUnderlinedSource(context) }
    : undefined;
}

export const GENERIC_FORMATS: Format[] = [
  regex`^${PLACE}:? ${SEVERITY}${CODE}:? ${SENTENCE}`,
  regex`^${PLACE}: ${SEVERITY}${SENTENCE} \(${NAME}\)$`,
  regex`^${PLACE}: ${SEVERITY}${SENTENCE} \[${NAME}\]$`,
].map((pattern) => ({ tool: '', clue: PLACE_CLUE, pattern, read: readIfFinding }));
