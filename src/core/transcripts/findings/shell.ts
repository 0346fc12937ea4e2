import {
  type FindingFields,
  type FindingFormat,
  type LineContext,
  makeWordSet,
  PLACE,
  regex,
} from './format';

const clue = /SC\d{4}/;
const MARK = /^\s*\^(?:-*\^|--) SC\d{4}/;
const MAX_MARKS = 20;

/** What ShellCheck says of any script that it cannot parse. */
const SYNTAX_ERRORS = makeWordSet('SC1009 SC1072 SC1073');

/** Each mark has a line of its own, under the place and the source that they share. */
function findPlace({ near }: LineContext): FindingFields {
  let above = -1;
  while (above > -MAX_MARKS && MARK.test(near(above))) above--;
  const [, file, line] = /^In (.+) line (\d+):$/.exec(near(above - 1)) ?? [];
  return file ? { file, line, source: near(above) } : {};
}

export const SHELL_FORMATS: FindingFormat[] = [
  {
    tool: 'shellcheck',
    clue,
    pattern: /^\s*\^(?:-*\^|--) (?<rule>SC\d{4})(?: \(\w+\))?: (?<message>.+)/,
    read: ({ rule }, context) => ({ ...findPlace(context), isOrdinary: SYNTAX_ERRORS.has(rule) }),
  },
  {
    // gcc.
    tool: 'shellcheck',
    clue,
    pattern: regex`^${PLACE}: (?:error|warning|note): (?<message>.+) \[(?<rule>SC\d{4})\]$`,
    read: ({ rule }) => ({ isOrdinary: SYNTAX_ERRORS.has(rule) }),
  },
];
