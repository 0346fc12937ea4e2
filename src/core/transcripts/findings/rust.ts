import { type FindingFields, type FindingFormat, followArrow, PATH, PLACE, regex } from './format';

/** The notes that name a lint: a link to its page, the attribute or flag that is on, or the crate's own. */
const LINT_NOTES: [note: RegExp, prefix: string][] = [
  [/rust-clippy\/[\w.-]+\/index\.html#(\w+)$/, 'clippy::'],
  [/= note: `#\[(?:warn|deny|forbid)\(([\w:]+)\)\]`/, ''],
  [/= note: (?:requested on the command line with )?`-[DWF] ([\w:-]+)`/, ''],
  [/^ *\d+ \| +#!?\[(?:warn|deny|forbid)\(([\w:]+)\)\]$/, ''],
];

/**
 * The compiler names one of its own lints only the first time, which `tail` often cuts off, and never in the
 * short format. These are the commonest, known by their messages.
 */
const COMMON_LINTS: [message: RegExp, lint: string][] = [
  [/^unused imports?: /, 'unused_imports'],
  [/^unused variable: /, 'unused_variables'],
  [/^variable does not need to be mutable/, 'unused_mut'],
  [/ that must be used/, 'unused_must_use'],
  [/^value assigned to .* is never read/, 'unused_assignments'],
  [/ (?:is|are) never (?:used|read|constructed)/, 'dead_code'],
  [/^missing documentation for /, 'missing_docs'],
  [/^use of deprecated /, 'deprecated'],
];

function findNamedLint(frame: string[]): string | undefined {
  for (const [note, prefix] of LINT_NOTES) {
    const name = frame.map((text) => note.exec(text)?.[1]).find(Boolean);
    if (name) return prefix + name.replaceAll('-', '_');
  }
  return undefined;
}

const findCommonLint = (message: string): string | undefined =>
  COMMON_LINTS.find(([pattern]) => pattern.test(message))?.[1];

const nameLint = (rule: string): FindingFields => ({
  tool: rule.startsWith('clippy::') ? 'clippy' : 'rustc',
  rule,
});

const clue = /\.rs:\d/;
const HEAD = String.raw`(?:error|warning)(?:\[(?<rule>E\d{4})\])?: (?<message>.+?)`;

export const RUST_FORMATS: FindingFormat[] = [
  {
    tool: 'rustc',
    clue,
    pattern: regex`^${HEAD}$`,
    read({ rule: code, message }, context) {
      const place = followArrow(context);
      if (!place.file?.endsWith('.rs')) return undefined;
      if (code) return { ...place, isOrdinary: true };
      const wording = message.replace(/`[^`]*`/g, '');
      const lint =
        findNamedLint(context.until(/^$|^(?:error|warning)\b/)) ??
        context.rulesByMessage.get(wording) ??
        findCommonLint(message);
      if (!lint) return undefined;
      context.rulesByMessage.set(wording, lint);
      // A span of several lines is drawn in the margin, before the source.
      return { ...place, source: place.source?.replace(/^\s*[/|] /, ''), ...nameLint(lint) };
    },
  },
  {
    tool: 'rustfmt',
    clue: /Diff in /,
    pattern: regex`^(?<message>Diff in) (?<file>${PATH}\.rs)(?::| at line )\d+:$`,
    read: () => ({ rule: 'format' }),
  },
  {
    // Short.
    tool: 'rustc',
    clue,
    pattern: regex`^${PLACE}: ${HEAD}(?:: help: .*)?$`,
    read({ file, rule: code, message }) {
      if (!file.endsWith('.rs')) return undefined;
      if (code) return { isOrdinary: true };
      const lint = findCommonLint(message);
      return lint ? nameLint(lint) : undefined;
    },
  },
];
