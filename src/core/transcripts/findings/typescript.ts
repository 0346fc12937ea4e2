import {
  type FindingFields,
  type FindingFormat,
  type Groups,
  type LineContext,
  makeWordSet,
  PATH,
  PLACE,
  regex,
} from './format';

/** Errors that a compiler option turns on, or that come of how a project is built. Others are ordinary. */
const STRICT_CODES = makeWordSet(
  [
    // Possibly null, undefined or unknown.
    '2454 2531 2532 2533 2564 2571 2721 2722 2723 2790 18046 18047 18048 18049',
    // Unused.
    '2578 6133 6138 6192 6196 6198 6199 6205',
    // Exact optional properties, index signatures, `override` and an untyped `this`.
    '2375 2379 2412 2683 4111 4114 4115 4116',
    // Import extensions and attributes, and mixing kinds of module.
    '1259 1286 1287 1295 1343 1470 1479 1543 2691 2834 2835 5097',
    // Type-only imports and exports, and syntax that cannot be erased.
    '1205 1272 1294 1371 1444 1448 1484 1485 2748',
    // Newer than the target or the library.
    '1378 1501 2550 2583 2737 2802',
    // A type that a declaration file cannot name.
    '2742 2883 4023 4058',
  ].join(' '),
);
/** Implicit `any` and the checks of control flow, and the annotations that isolated declarations need. */
const STRICT_RANGES = /^[79]0\d\d$/;

const MISMATCH = /^\s*(?:Argument of type|Type) '(.*)' is not assignable to (?:parameter of )?type '(.*)/;

/** A mismatch that is one only under strict null checks. */
function isNullMismatch(message: string): boolean {
  const [, given = '', wanted = ''] = MISMATCH.exec(message) ?? [];
  const nothing = /(?:^|\| )(null|undefined)$/.exec(given)?.[1];
  return nothing !== undefined && !wanted.includes(`| ${nothing}`);
}

function classify({ rule, message }: Groups, { until }: LineContext): FindingFields {
  const code = rule.slice(2);
  // The indented lines under a mismatch narrow it down, and the last gives the cause.
  const cause = until(/^(?! {2})| TS\d+: /).at(-1) ?? message;
  return { isOrdinary: !STRICT_CODES.has(code) && !STRICT_RANGES.test(code) && !isNullMismatch(cause) };
}

/** `--pretty` quotes the source after the line's number and one space. */
function findSource({ line }: Groups, { until }: LineContext): string | undefined {
  const quoted = until(/ TS\d+: /).find((text) => text.trimStart().startsWith(`${line} `));
  return quoted?.replace(/^ *\d+/, '');
}

const clue = /error TS\d/;
const ERROR = String.raw`error (?<rule>TS\d+): (?<message>.+)`;

export const TYPESCRIPT_FORMATS: FindingFormat[] = [
  { tool: 'tsc', clue, pattern: regex`^\s*(?<file>${PATH})\((?<line>\d+),\d+\): ${ERROR}`, read: classify },
  {
    tool: 'tsc',
    clue,
    pattern: regex`^\s*${PLACE}(?: -|:) ${ERROR}`,
    read: (groups, context) => ({ ...classify(groups, context), source: findSource(groups, context) }),
  },
  // An error in the options has no place, and `grep -o` leaves none.
  { tool: 'tsc', clue, pattern: regex`^${ERROR}`, read: classify },
];
