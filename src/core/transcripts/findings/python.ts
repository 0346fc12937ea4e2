import {
  type FindingFields,
  type FindingFormat,
  findFramedSource,
  findUnderlinedSource,
  followArrow,
  makeWordSet,
  PATH,
  PLACE,
  PLACE_CLUE,
  regex,
} from './format';
import { MAX_LINE_CHARS } from './lines';

const PYTHON_FILE = /\.(?:pyi?|ipynb)$/;

/** Bad syntax and unknown names. */
const ORDINARY_CODES = makeWordSet('invalid-syntax E902 E999 F821 undefined-name');
const RENAMED = new Map([
  ['SyntaxError', 'invalid-syntax'],
  ['unformatted', 'format'],
]);

/** A code, or a name: Ruff has no code for bad syntax or formatting, and in preview it prints only names. */
const RULE = String.raw`(?<rule>(?<code>[A-Z]{1,5}\d{3,4})|(?:[a-z]+(?:-[a-z\d]+)+|SyntaxError|unformatted)(?=:))`;
const RULE_AND_MESSAGE = String.raw`${RULE}:? (?:\[\*\] )?(?<message>.+)`;

const RUFF_SIGNS = /\[\*\] |Found \d+ errors?(?:\.| \(\d+ fixed)|--> .{1,300}\.py/;
/** Ruff begins its messages with a capital or a backtick, and flake8's own checks never do. */
const FLAKE8_SIGNS = /:\d+: [EFW]\d{3} [a-z']/;

function nameRuffRule(printed: string): FindingFields {
  const rule = RENAMED.get(printed) ?? printed;
  return { rule, isOrdinary: ORDINARY_CODES.has(rule) };
}

const RUFF: FindingFormat[] = [
  {
    // The concise format, the older full one, and flake8's, whose lines have the same shape.
    tool: 'ruff',
    clue: PLACE_CLUE,
    pattern: regex`^\s*${PLACE}: ${RULE_AND_MESSAGE}`,
    read({ file, line, column, rule }, context) {
      if (!PYTHON_FILE.test(file) || !column) return undefined;
      const isFlake8 = context.has(FLAKE8_SIGNS) && !context.has(RUFF_SIGNS);
      return {
        ...nameRuffRule(rule),
        tool: isFlake8 ? 'flake8' : 'ruff',
        source: findFramedSource(context.until(/^(?![\s\d]*\|)/), line) ?? findUnderlinedSource(context),
      };
    },
  },
  {
    // The full format. A code is enough where `head` or `grep` dropped the arrow.
    tool: 'ruff',
    clue: RUFF_SIGNS,
    pattern: regex`^${RULE_AND_MESSAGE}`,
    read({ rule, code }, context) {
      const place = followArrow(context);
      const isRuff = place.file || context.near(0).startsWith(`${code} `);
      return isRuff ? { ...nameRuffRule(rule), ...place } : undefined;
    },
  },
  {
    tool: 'ruff',
    clue: /Would reformat: /,
    pattern: regex`^(?<message>Would reformat): (?<file>${PATH})$`,
    read: () => ({ rule: 'format' }),
  },
];

const BLACK: FindingFormat = {
  tool: 'black',
  clue: /would reformat /,
  pattern: regex`^(?<message>would reformat) (?<file>${PATH}\.\w+)$`,
  read: () => ({ rule: 'format' }),
};

const PYLINT_ORDINARY = makeWordSet(`
  syntax-error undefined-variable import-error no-name-in-module no-member no-value-for-parameter
  too-many-function-args unexpected-keyword-arg not-callable
`);

const PYLINT: FindingFormat = {
  tool: 'pylint',
  clue: PLACE_CLUE,
  pattern: regex`^\s*${PLACE}: [CRWEF]\d{4}: (?<message>.+) \((?<rule>[a-z][a-z\d-]+)\)$`,
  read: ({ rule }) => ({ isOrdinary: PYLINT_ORDINARY.has(rule) }),
};

const NONE = /\bNone"|"Optional\[/;
/** Where a message turns from the type that was given to the type that was wanted. */
const WANTED = /expected|variable has type|target has type|assign(?:able|ed) to/;

/** Whether the message is about a value that may be `None`, which only strict optional checks report. */
function mayBeNone(message: string): boolean {
  const [given = '', wanted = ''] = message.split(WANTED);
  return NONE.test(given) && !NONE.test(wanted);
}

const MYPY_ORDINARY = makeWordSet(`
  syntax name-defined attr-defined import import-not-found call-arg call-overload arg-type assignment
  return-value return operator index list-item dict-item typeddict-item typeddict-unknown-key valid-type
  used-before-def no-redef abstract union-attr
`);

const MYPY_RULE = / \[([a-z-]+)\]$/;

const MYPY: FindingFormat = {
  tool: 'mypy',
  clue: /\d: error:/,
  pattern: regex`^\s*${PLACE}(?::\d+:\d+)?: error:(?<message>.*)`,
  read({ file, message: first }, context) {
    if (!PYTHON_FILE.test(file)) return undefined;
    // `--pretty` wraps the message, and indents the source under it.
    const rest = MYPY_RULE.test(first) ? [] : context.until(/^$|^\s|:\d+: /);
    const text = [first, ...rest].join(' ');
    const rule = MYPY_RULE.exec(text)?.[1];
    if (!rule || text.length > MAX_LINE_CHARS) return undefined;
    return {
      rule,
      message: text.replace(MYPY_RULE, ''),
      source: findUnderlinedSource(context, rest.length),
      isOrdinary: MYPY_ORDINARY.has(rule) && !mayBeNone(text),
    };
  },
};

const PYRIGHT_ORDINARY = makeWordSet(`
  reportUndefinedVariable reportMissingImports reportAttributeAccessIssue reportCallIssue
  reportArgumentType reportAssignmentType reportReturnType reportOperatorIssue reportIndexIssue
  reportGeneralTypeIssues reportInvalidTypeForm reportAbstractUsage reportRedeclaration
`);
const PYRIGHT_RULE = / \((report[A-Z]\w+)\)$/;

const PYRIGHT: FindingFormat = {
  tool: 'pyright',
  clue: /\d - (?:error|warning): /,
  pattern: regex`^\s*${PLACE} - (?:error|warning): (?<message>.+)`,
  read({ message }, { until }) {
    // The rule ends the last line of the explanation, which is indented with no-break spaces.
    const last = until(/^(?!\s{3})|\d - \w+: /).at(-1) ?? message;
    const rule = PYRIGHT_RULE.exec(last)?.[1];
    if (!rule) return undefined;
    return {
      rule,
      message: message.replace(PYRIGHT_RULE, ''),
      isOrdinary: PYRIGHT_ORDINARY.has(rule) && !mayBeNone(message),
    };
  },
};

const TY_ORDINARY = makeWordSet(`
  invalid-syntax unresolved-reference unresolved-import unresolved-attribute missing-argument unknown-argument
  too-many-positional-arguments no-matching-overload invalid-argument-type invalid-assignment
  invalid-return-type unsupported-operator call-non-callable
`);
const TY_FOUND_NONE = /(?:found|of type) `[^`\n]*\bNone`/;
const TY_RULE = String.raw`(?:error|warning)\[(?<rule>[a-z-]+)\]`;

const TY: FindingFormat = {
  // The full format has the place under the message, and the concise one before it.
  tool: 'ty',
  clue: /(?:error|warning)\[[a-z]/,
  pattern: regex`^(?:${PLACE}: )?${TY_RULE}:? (?<message>.+)`,
  read({ file, rule, message }, context) {
    const place = file ? { file } : followArrow(context);
    if (!PYTHON_FILE.test(place.file ?? '')) return undefined;
    const explanation = [message, ...(file ? [] : context.until(/^$/))].join('\n');
    return { ...place, isOrdinary: TY_ORDINARY.has(rule) && !TY_FOUND_NONE.test(explanation) };
  },
};

/** Pylint's codes would pass for Ruff's, so it comes first. */
export const PYTHON_FORMATS: FindingFormat[] = [PYLINT, ...RUFF, BLACK, MYPY, PYRIGHT, TY];
