import {
  type FindingFields,
  type FindingFormat,
  findFramedSource,
  type Groups,
  type LineContext,
  PATH,
  PLACE,
  PLACE_CLUE,
  regex,
} from './format';

/** `no-console`, `react/jsx-key` or `@typescript-eslint/no-explicit-any`. */
const ESLINT_RULE = String.raw`(?<rule>@?[a-z][\w/@-]*)`;

/** ESLint gives no rule for a file that it cannot parse, nor for a comment that disables nothing. */
function nameEslintRule({ rule, message }: Groups): FindingFields | undefined {
  if (message.startsWith('Parsing error')) return { rule: 'parse', isOrdinary: true };
  if (message.startsWith('Unused eslint-disable')) return { rule: 'unused-disable-directive' };
  return rule ? { rule, isOrdinary: rule === 'no-undef' } : undefined;
}

const ROW_END = regex`\S {2,}${ESLINT_RULE}$`;
const NEXT_ROW = /^\s*\d+:\d+ |^\W*\d+ problems?\b/;

/** A message of several lines, as React's rules write them, has the rule after the last. */
function findLateRule({ until }: LineContext): string {
  const rules = until(NEXT_ROW).map((text) => ROW_END.exec(text)?.groups?.rule);
  return rules.findLast((rule) => rule?.includes('-')) ?? '';
}

const ESLINT: FindingFormat[] = [
  {
    // The stylish format, and that of `next lint`, which writes `Error:`.
    tool: 'eslint',
    clue: /\d +(?:error |warning |Error:|Warning:) /,
    pattern: regex`^\s*(?<line>\d+):\d+ +(?:error |warning |Error:|Warning:) +(?<message>\S.*?)(?:(?<! ) {2,}${ESLINT_RULE})?$`,
    read(groups, context) {
      const fields = nameEslintRule({ ...groups, rule: groups.rule || findLateRule(context) });
      return fields && { ...fields, file: context.heading };
    },
  },
  {
    // Unix.
    tool: 'eslint',
    clue: /\[(?:Error|Warning)[/\]]/,
    pattern: regex`^${PLACE}: (?<message>.+) \[(?:Error|Warning)(?:/${ESLINT_RULE})?\]$`,
    read: nameEslintRule,
  },
  {
    // Compact.
    tool: 'eslint',
    clue: /: line \d+, col /,
    pattern: regex`^(?<file>${PATH}): line (?<line>\d+), col \d+, (?:Error|Warning) - (?<message>.+?)(?: \(${ESLINT_RULE}\))?$`,
    read: nameEslintRule,
  },
];

const BIOME_RULE = String.raw`(?<rule>(?:lint|assists?|suppressions)/[\w/]+|format|organizeImports|parse|plugin)`;
const BIOME_MESSAGE = /^\s*[×✖!⚠iℹ] (.+)/;

function nameBiomeRule(rule: string, message = ''): FindingFields {
  const isUnparsed = rule === 'parse' || message.startsWith('Code formatting aborted');
  return {
    // Version 2 made the sorting of imports an assist.
    rule: rule === 'organizeImports' ? 'assist/source/organizeImports' : rule,
    message,
    isOrdinary: isUnparsed || rule === 'lint/correctness/noUndeclaredVariables',
  };
}

const BIOME_PLACE = String.raw`(?<file>${PATH})(?::(?<line>\d+):\d+)?`;

const BIOME: FindingFormat[] = [
  {
    tool: 'biome',
    clue: /━/,
    pattern: regex`^\s*${BIOME_PLACE} ${BIOME_RULE} +(?:[A-Z]+ +)*━+$`,
    read({ rule, line }, { until }) {
      const frame = until(/━$/);
      const message = BIOME_MESSAGE.exec(frame.find(Boolean) ?? '');
      return { ...nameBiomeRule(rule, message?.[1]), source: findFramedSource(frame, line) };
    },
  },
  {
    // Concise.
    tool: 'biome',
    clue: /: (?:lint\/|assist\/|suppressions\/|format: |parse: )/,
    pattern: regex`^[×✖!⚠iℹ] ${BIOME_PLACE}: ${BIOME_RULE}: (?<message>.+)`,
    read: ({ rule, message }) => nameBiomeRule(rule, message),
  },
  {
    // The summary format, which counts each rule and does not say where.
    tool: 'biome',
    clue: /Rule Name +Diagnostics/,
    pattern: regex`^ +${BIOME_RULE} {2,}\d+ \(\d`,
    read: ({ rule }) => nameBiomeRule(rule),
  },
];

/** `eslint(no-debugger)` or `eslint-plugin-react(jsx-key)`. */
const OXLINT_RULE = String.raw`(?<plugin>[a-z][\w-]*)\((?<rule>[a-z][\w/-]*)\)`;

/** As in oxlint's configuration: `no-debugger`, `react/jsx-key`, `typescript/no-explicit-any`. */
function nameOxlintRule({ plugin = '', rule }: Groups): FindingFields {
  const name = plugin.replace(/^eslint-plugin-|-eslint$/, '');
  return { rule: name === 'eslint' ? rule : `${name}/${rule}` };
}

const OXLINT_PLACE = regex`^\s*(?:,-|╭─)\[${PLACE}\]$`;

const OXLINT: FindingFormat[] = [
  {
    tool: 'oxlint',
    clue: /[x×!⚠] [a-z][\w-]*\([\w/-]+\): /,
    pattern: regex`^ +[x×!⚠] ${OXLINT_RULE}: (?<message>.+)`,
    read(groups, { until }) {
      const frame = until(/^ +[x×!⚠] |^$/);
      const { file, line } = frame.map((text) => OXLINT_PLACE.exec(text)?.groups).find(Boolean) ?? {};
      return { ...nameOxlintRule(groups), file, line, source: findFramedSource(frame, line) };
    },
  },
  {
    // Stylish.
    tool: 'oxlint',
    clue: /\d +(?:error|warning) /,
    pattern: regex`^\s*(?<line>\d+):\d+ +(?:error|warning) +(?<message>\S.*?)(?<! ) {2,}${OXLINT_RULE}$`,
    read: (groups, { heading }) => ({ ...nameOxlintRule(groups), file: heading }),
  },
  {
    // Agent.
    tool: 'oxlint',
    clue: PLACE_CLUE,
    pattern: regex`^${PLACE}: (?:error|warning) ${OXLINT_RULE}: (?<message>.+?)(?: help: .*)?$`,
    read: nameOxlintRule,
  },
  {
    // Unix.
    tool: 'oxlint',
    clue: PLACE_CLUE,
    pattern: regex`^${PLACE}: (?<message>.+) \[(?:Error|Warning)/${OXLINT_RULE}\]$`,
    read: nameOxlintRule,
  },
];

const PRETTIER: FindingFormat = {
  tool: 'prettier',
  clue: /Checking formatting|Code style issues/,
  pattern: regex`^\[warn\] (?<file>${PATH}\.\w+)$`,
  read: () => ({ rule: 'format', message: 'Code style issues found' }),
};

export const JAVASCRIPT_FORMATS: FindingFormat[] = [...OXLINT, ...ESLINT, ...BIOME, PRETTIER];
