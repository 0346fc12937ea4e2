import {
  type FindingFields,
  type FindingFormat,
  findFramedSource,
  findUnderlinedSource,
  type Groups,
  type LineContext,
  PLACE,
  regex,
} from './format';

const SEVERITY = String.raw`(?:\[?(?<severity>[Ee]rror|[Ww]arning|ERROR|WARNING)(?:\]|:) )?`;
const NAME = String.raw`(?<rule>[A-Za-z@-][\w@/.:=-]*\w)`;
const CODE = String.raw`(?<rule>[A-Z]{1,5}\d{2,5})`;
/** A sentence begins with a word or a quoted name, and a comment or an indented line does not. */
const SENTENCE = String.raw`(?<message>[\w'"\x60‘].*)`;

const FILE = /\.[A-Za-z]\w*$|\/|^[A-Z]\w+file$/;
const TEST_FILE = /(?:^|[\\/_.])(?:tests?|spec)[\\/_.]/;
/** A remark on another finding, or an exception. */
const NOT_A_COMPLAINT = /^(?:note|help|info|\w+\(related information\)|[\w.]+(?:Error|Exception|Warning)): /;
/** `no-tabs`, `W042` or `style/quotes`, which unlike a plain word is seldom an aside in a sentence. */
const RULE_LIKE = /[a-z][-/][a-z]|^[A-Z]+\d+$/i;

/**
 * Hits of `grep -n`, failing tests and logs begin with a file and a line too, so a finding has to show
 * something more: a severity, underlined source, a column, or a name that only a rule would have.
 */
function readIfFinding(groups: Groups, context: LineContext): FindingFields | undefined {
  const { file, line, column, severity, rule, message } = groups;
  if (!FILE.test(file) || !message.includes(' ') || NOT_A_COMPLAINT.test(message)) return undefined;
  if (/^(?:error|warning)$/i.test(rule)) return undefined;
  const source = findUnderlinedSource(context) ?? findFramedSource([context.near(1)], line);
  if (severity || source) return { source };
  // Go's compiler gives a column, and ends many messages with an aside such as `(constant)`.
  if (file.endsWith('.go')) return column && /^[A-Z]+\d+$/.test(rule) ? {} : undefined;
  return column || (RULE_LIKE.test(rule) && !TEST_FILE.test(file)) ? {} : undefined;
}

const ONE_LINE_SHAPES = [
  regex`^${PLACE}:? ${SEVERITY}${CODE}:? ${SENTENCE}`,
  regex`^${PLACE}: ${SEVERITY}${SENTENCE} \(${NAME}\)$`,
  regex`^${PLACE}: ${SEVERITY}${SENTENCE} \[${NAME}\]$`,
];

export const GENERIC_FORMATS: FindingFormat[] = [
  ...ONE_LINE_SHAPES.map((pattern) => ({ tool: '', clue: /:\d+:? /, pattern, read: readIfFinding })),
  {
    // Rows under the file's name, as ESLint prints them, but with the rule in brackets.
    tool: '',
    clue: /\d +(?:error|warning) /,
    pattern: regex`^ +(?<line>\d+):\d+ +(?:error|warning) +${SENTENCE} {2}\(${NAME}\)$`,
    read: (_, { heading }) => ({ file: heading }),
  },
];
