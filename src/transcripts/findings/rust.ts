import { type Format, findFramedSource, PLACE, regex } from './format';

const ARROW = regex`^\s*--> ${PLACE}$`;

/** The notes that name a lint: a link to its page, the attribute that is on, or the flag that is. */
const LINT_NOTES: [RegExp, string][] = [
  [/rust-clippy\/\S*#(\w+)$/, 'clippy::'],
  [/= note: `#\[(?:warn|deny|forbid)\(([\w:]+)\)\]`/, ''],
  [/= note: .*`-[DWF] ([\w:-]+)`(?: implied|$)/, ''],
];

function findLint(frame: string[]): string | undefined {
  for (const [note, prefix] of LINT_NOTES) {
    const name = frame.map((text) => note.exec(text)?.[1]).find(Boolean);
    if (name) return prefix + name.replaceAll('-', '_');
  }
  return undefined;
}

export const RUST_FORMATS: Format[] = [
  {
    tool: 'rustc',
    clue: /\.rs:\d/,
    pattern: /^(?<severity>error|warning)(?:\[(?<rule>E\d{4})\])?: (?<message>.+)/,
    read({ rule: code, message }, { near, until, rulesByMessage }) {
      const { file, line } = ARROW.exec(near(1))?.groups ?? {};
      if (!file?.endsWith('.rs')) return undefined;
      const frame = until(/^$|^(?:error|warning)\b/);
      const source = findFramedSource(frame, line);
      if (code) return { file, line, source, isOrdinary: true };
      const shape = message.replace(/`[^`]*`/g, '');
      const rule = findLint(frame) ?? rulesByMessage.get(shape);
      if (!rule) return undefined;
      rulesByMessage.set(shape, rule);
      return { tool: rule.startsWith('clippy::') ? 'clippy' : 'rustc', rule, file, line, source };
    },
  },
];
