import { stripVTControlCharacters } from 'node:util';
import { copyText, keepEnds } from './failure';
import type { Obstacle } from './session';

/** What a shell puts before its own messages: `bash: line 1: `, `sh: 1: `, `(eval):1: `. */
const SHELL = String.raw`^(?:\S*sh|\(eval\)):(?: ?(?:line )?\d+:)? `;
/** What a program puts before its own: `error: `, `pytest: error: `, `npm error `, ` ERR_PNPM_X  `. */
const PROGRAM = String.raw`^(?:[^\s:]{1,40}(?: [\w-]+){0,2}: |(?:npm )?(?:error|ERR!) |[A-Z_]{5,}\s+|\W{1,3} ){0,3}`;
const NAME = String.raw`["'\x60‘]?(?<subject>[\w@][\w@./:+-]*?)["'\x60’]?`;
const OPTION = String.raw`["'\x60‘]?(?<subject>-{0,2}\w[\w-]*)\S*`;
const VARIABLE = String.raw`["'\x60$]?(?<subject>[A-Z][A-Z\d]*_[A-Z\d_]+|[A-Z]{4,})["'\x60]?`;
const ABSENT =
  '(?:is |was |are )?(?:not (?:set|defined|found|provided)|missing|required|unset|undefined|must be set)';

/** For each kind, the ways that programs word it. The part named `cause` is kept, or else the whole line. */
const SHAPES: [Obstacle['kind'], string, flags?: string][] = [
  ['tool', `${SHELL}(?<cause>command not found: ${NAME})$`],
  ['tool', `${SHELL}(?:exec: )?(?<cause>${NAME}: (?:command )?not found)$`],
  [
    'tool',
    `^(?<cause>(?:env|xargs|sudo|timeout|nohup|pyenv): .*?${NAME}: (?:No such file or directory|command not found))$`,
  ],
  ['tool', `(?<cause>(?:The term )?'${NAME}' is not recognized) as `],
  [
    'module',
    `${PROGRAM}(?<cause>(?:No module named|Cannot find (?:module|package)|cannot load such file --) ${NAME})(?: |;|$)`,
  ],
  [
    'script',
    `${PROGRAM}(?<cause>(?:Missing script:|(?:Script|Task|Command) not found:?|Failed to spawn:|no task) ${NAME}(?: found)?)$`,
    'i',
  ],
  ['script', `${PROGRAM}(?<cause>(?:Command|Script|Task) ${NAME} not found)\\.?$`],
  ['script', `${PROGRAM}(?<cause>None of the selected packages has an? ${NAME} script)`],
  ['script', `^make\\S*: \\W+(?<cause>No rule to make target ${NAME})\\. `],
  [
    'script',
    `${PROGRAM}(?<cause>(?:unknown|unrecognized|no such) (?:sub)?command:? ${NAME}(?: for .*)?)\\.?$`,
    'i',
  ],
  ['script', `${PROGRAM}(?<cause>${NAME} is not a \\S+ command)`],
  [
    'option',
    `${PROGRAM}(?<cause>(?:(?:unknown|unrecognized|invalid|illegal|unexpected|no such|bad) (?:shorthand |compiler )?(?:option|flag|argument|switch|JSON field)s?|flag provided but not defined)(?::| --)? ${OPTION})`,
    'i',
  ],
  [
    'option',
    `${PROGRAM}(?<cause>${OPTION}:? (?:is not expected in this context|(?:unknown|invalid) option))`,
  ],
  [
    'variable',
    `${PROGRAM}(?<cause>.{0,60}?\\b${VARIABLE}(?: env(?:ironment)? ?var(?:iable)?)? ${ABSENT})\\b`,
  ],
  [
    'variable',
    `${PROGRAM}(?<cause>.{0,60}?[Ee]nv(?:ironment)? ?var(?:iable)?s?(?: ${ABSENT})?: ${VARIABLE})`,
  ],
  ['variable', `^(?<cause>KeyError: (?=\\S+_)${VARIABLE})$`],
  ['variable', `${SHELL}(?<cause>${VARIABLE}: (?:unbound variable|parameter not set))$`],
  ['glob', `${SHELL}(?<cause>no matches found: (?<subject>.+))$`],
  [
    'path',
    String.raw`^(?:\(eval\):|zsh:)?(?<cause>(?:\w+:)?\d+: no such file or directory: (?<subject>.+))$`,
  ],
  [
    'path',
    String.raw`^(?:${SHELL})?(?<cause>[\w.-]+: (?:[a-z' ]+ )?['"‘]?(?<subject>[^\s'"’:]+)['"’]?: (?:open: |\[Errno 2\] )?No such file or directory)`,
  ],
  ['path', "^(?:fatal|error): (?<cause>pathspec '(?<subject>.+)' did not match any file)"],
  ['path', String.raw`^ERROR: (?<cause>file or directory not found: (?<subject>[^\s:]+))`],
  [
    'shell',
    String.raw`^(?:\(eval\):|zsh:|\S*bash: (?:-c: |eval: )?line )\d+: (?!.*(?:command not found|[Nn]o such file|no matches))(?<cause>(?<subject>.*[^:]))$`,
  ],
];

const EXPRESSIONS = SHAPES.map(([kind, source, flags]) => ({ kind, expression: new RegExp(source, flags) }));

/** A cause is stated in a short line. A longer one is data that happens to hold the same words. */
const MAX_LINE_CHARS = 300;
/** A command that cannot start says so in its first lines, or after a trace in its last. */
const END_CHARS = 1_500;

/**
 * Finds why a command could not work, whatever its exit code was. Output may be a file that merely holds such
 * words, so the command must name the cause's subject, unless it ran a program that may need it.
 */
export function readObstacle(command: string, output: string, ranProgram: boolean): Obstacle | undefined {
  const lines = stripVTControlCharacters(keepEnds(output, END_CHARS))
    .split('\n')
    .map((line) => line.trim());
  for (const line of lines.filter(({ length }) => length > 10 && length <= MAX_LINE_CHARS)) {
    for (const { kind, expression } of EXPRESSIONS) {
      const { subject, cause } = expression.exec(line)?.groups ?? {};
      if (!subject || !cause) continue;
      const mayBeIndirect = ranProgram && (kind === 'tool' || kind === 'module' || kind === 'variable');
      if (mayBeIndirect || isNamedIn(command, kind, subject))
        return { kind, subject: copyText(subject), cause: copyText(cause) };
    }
  }
  return undefined;
}

function isNamedIn(command: string, kind: Obstacle['kind'], subject: string): boolean {
  if (kind === 'variable' || kind === 'module') return false;
  // A shell error need name nothing. It bears the line number of the host's command, as few files do.
  if (kind === 'shell') return true;
  // BSD and GNU tools name a short option without its dash, and it may stand among others: `-rP`.
  if (kind === 'option' && subject.length === 1) return new RegExp(`\\s-\\w*${subject}`).test(command);
  return command.replace(/[\\"']/g, '').includes(subject.replaceAll('\\', ''));
}
