import {
  type Context,
  type Fields,
  type Format,
  findFramedSource,
  findUnderlinedSource,
  type Groups,
  PATH,
  PLACE,
  PLACE_CLUE,
  regex,
  words,
} from './format';

const PYTHON_FILE = /\.(?:pyi?|ipynb)$/;

/** Bad syntax and unknown names. */
const ORDINARY_CODES = words('invalid-syntax E902 E999 F821');
const CODE = String.raw`(?<rule>[A-Z]{1,5}\d{3,4}|invalid-syntax|SyntaxError):? (?<fixable>\[\*\] )?`;
const ARROW = regex`^\s*--> ${PLACE}$`;

const RUFF_SIGNS = /\[\*\] |Found \d+ errors?(?:\.| \(\d+ fixed)/;
/** Ruff begins its messages with a capital or a backtick, and flake8's own checks never do. */
const FLAKE8_SIGNS = /:\d+: [EFW]\d{3} [a-z']/;

function readCode({ rule, line }: Groups, context: Context): Fields {
  const code = rule === 'SyntaxError' ? 'invalid-syntax' : rule;
  const frame = context.until(/^(?!\s*(?:\d* *\||-->))/);
  return {
    rule: code,
    source: findFramedSource(frame, line) ?? findUnderlinedSource(context),
    isOrdinary: ORDINARY_CODES.has(code),
  };
}

const RUFF: Format[] = [
  {
    // Concise, the full format before 0.12.9, and flake8, whose lines have the same shape.
    tool: 'ruff',
    clue: PLACE_CLUE,
    pattern: regex`^\s*${PLACE}: ${CODE}(?<message>.+)`,
    read(groups, context) {
      if (!PYTHON_FILE.test(groups.file) || !groups.column) return undefined;
      const isFlake8 = context.has(FLAKE8_SIGNS) && !context.has(RUFF_SIGNS);
      return { ...readCode(groups, context), tool: isFlake8 ? 'flake8' : 'ruff' };
    },
  },
  {
    // Full. Without the arrow, which `grep` may have dropped, only the mark of a fix tells it from prose.
    tool: 'ruff',
    clue: /--> |\[\*\] /,
    pattern: regex`^${CODE}(?<message>.+)`,
    read(groups, context) {
      const { file, line } = ARROW.exec(context.near(1))?.groups ?? {};
      return file || groups.fixable ? { ...readCode({ ...groups, line }, context), file, line } : undefined;
    },
  },
  {
    tool: 'ruff',
    clue: /Would reformat: /,
    pattern: regex`^(?<message>Would reformat): (?<file>${PATH})$`,
    read: () => ({ rule: 'format' }),
  },
];

const BLACK: Format = {
  tool: 'black',
  clue: /would reformat /,
  pattern: regex`^(?<message>would reformat) (?<file>${PATH}\.\w+)$`,
  read: () => ({ rule: 'format' }),
};

const PYLINT_ORDINARY = words(`
  syntax-error undefined-variable import-error no-name-in-module no-member no-value-for-parameter
  too-many-function-args unexpected-keyword-arg not-callable
`);

const PYLINT: Format = {
  tool: 'pylint',
  clue: PLACE_CLUE,
  pattern: regex`^\s*${PLACE}: [CRWEF]\d{4}: (?<message>.+) \((?<rule>[a-z][a-z\d-]+)\)$`,
  read: ({ rule }) => ({ isOrdinary: PYLINT_ORDINARY.has(rule) }),
};

/** A type error about a value that may be `None`, which only strict optional checks report. */
const MAY_BE_NONE =
  /(?:type|of) "(?:[^"]* \| None|Optional\[[^"]*|None)"(?:[;,)]| (?:has|is|cannot) )|"None"/;

const MYPY_ORDINARY = words(`
  syntax name-defined attr-defined import import-not-found call-arg call-overload arg-type assignment
  return-value return operator index list-item dict-item typeddict-item typeddict-unknown-key valid-type
  used-before-def no-redef abstract union-attr
`);

const MYPY: Format = {
  tool: 'mypy',
  clue: /: error: /,
  pattern: regex`^\s*${PLACE}(?::\d+:\d+)?: error: (?<message>.*\S) {2}\[(?<rule>[a-z-]+)\]$`,
  read: ({ rule, message }, context) => ({
    source: findUnderlinedSource(context),
    isOrdinary: MYPY_ORDINARY.has(rule) && !MAY_BE_NONE.test(message),
  }),
};

const PYRIGHT_ORDINARY = words(`
  syntax reportUndefinedVariable reportMissingImports reportAttributeAccessIssue reportCallIssue
  reportArgumentType reportAssignmentType reportReturnType reportOperatorIssue reportIndexIssue
  reportGeneralTypeIssues reportInvalidTypeForm reportAbstractUsage reportRedeclaration
`);
const PYRIGHT_RULE = / \((report[A-Z]\w+)\)$/;

const PYRIGHT: Format = {
  tool: 'pyright',
  clue: /\d - (?:error|warning): /,
  pattern: regex`^\s*${PLACE} - (?:error|warning): (?<message>.+)`,
  read({ message }, { until }) {
    // The rule ends the last line of the explanation, which is indented with no-break spaces.
    const last = until(/^(?!\s{3})|\d - \w+: /).at(-1) ?? message;
    const rule = PYRIGHT_RULE.exec(last)?.[1] ?? 'syntax';
    return {
      rule,
      message: message.replace(PYRIGHT_RULE, ''),
      isOrdinary: PYRIGHT_ORDINARY.has(rule) && !MAY_BE_NONE.test(message),
    };
  },
};

/** Pylint's codes would pass for Ruff's, so it comes first. */
export const PYTHON_FORMATS: Format[] = [PYLINT, ...RUFF, BLACK, MYPY, PYRIGHT];
