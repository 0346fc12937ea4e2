import { hashText } from '../../base/util/text';
import { ANY_COMMAND } from '../entries/entry';
import type { ScopeKey } from '../entries/scope-keys';
import type { Index } from '../index/reader';
import { foldError, listPathPrefixes, matchesCommand, matchesPath } from '../scope/rules';
import type { CodeView } from './code-view';
import { type ContentCheck, checkContent } from './content-rules';
import type { Cue } from './cue';

/** Why an entry's scope covers a cue. */
export interface ScopeMatch {
  key: ScopeKey;
  /** The rule as it is written in the entry. */
  rule: string;
  /** The file or command that it matched. */
  subject: string;
  narrowness: number;
  /** Set if the match breaks the entry: the line that does, and its file unless it is a command. */
  violation?: { line: string; file?: string };
}

/** These rank above any glob, because they match the very thing that is happening. */
const NARROWNESS: Record<Exclude<ScopeKey, 'paths'>, number> = {
  forbid: 9_000,
  forbidCommand: 9_000,
  errors: 8_000,
  when: 7_000,
  whenCommand: 7_000,
  symbols: 6_000,
  commands: 500,
};

/** Finds the entries in scope, narrowest and then newest first, and the expressions that ran out of time. */
export function findScopedEntries(
  index: Index,
  cue: Cue,
  { isTouched }: CodeView,
): { scoped: Map<number, ScopeMatch>; stalled: ContentCheck[] } {
  const found: [entries: number[], match: ScopeMatch][] = [];
  const add = (entries: number[], key: keyof typeof NARROWNESS, rule: string, subject: string): void => {
    found.push([entries, { key, rule, subject, narrowness: NARROWNESS[key] + Math.min(rule.length, 99) }]);
  };
  for (const file of cue.paths) {
    for (const { rule, entries } of listPathPrefixes(file).flatMap((folder) =>
      index.rules('folder', folder),
    )) {
      if (!matchesPath(rule, file)) continue;
      const { glob, narrowness, symbol } = rule;
      if (!symbol) found.push([entries, { key: 'paths', rule: glob, subject: file, narrowness }]);
      else if (isTouched(file, symbol)) add(entries, 'symbols', `${file}::${symbol}`, `${file}::${symbol}`);
    }
  }
  for (const words of cue.commands) {
    for (const { rule, entries } of index.rules('program', words[0])) {
      if (matchesCommand(rule, words)) add(entries, 'commands', rule.join(' '), rule.join(' '));
    }
  }
  if (cue.commands.length > 0) add(index.meta.beforeAnyCommand, 'commands', ANY_COMMAND, ANY_COMMAND);
  for (const name of cue.names) {
    for (const { entries } of index.rules('name', name)) add(entries, 'symbols', name, name);
  }
  const errors = cue.output.trim() ? index.rules('errors') : [];
  const output = errors.length > 0 ? foldError(cue.output) : '';
  for (const { rule, entries } of errors) {
    const text = foldError(rule);
    if (text && output.includes(text)) add(entries, 'errors', rule, rule);
  }
  const checks = checkContent(index, cue);
  for (const check of checks) if (check.line) found.push([check.entries, toScopeMatch(check, check.line)]);

  const matches = new Map<number, ScopeMatch>();
  for (const [entries, match] of found.sort((a, b) => b[1].narrowness - a[1].narrowness)) {
    for (const entry of entries) if (!matches.has(entry)) matches.set(entry, match);
  }
  return { scoped: matches, stalled: checks.filter((check) => check.line === undefined) };
}

export function toScopeMatch({ rule: { pattern, forbids }, file }: ContentCheck, line: string): ScopeMatch {
  const key = file ? (forbids ? 'forbid' : 'when') : forbids ? 'forbidCommand' : 'whenCommand';
  return {
    key,
    rule: pattern,
    // A file that breaks a rule is held once, and so is each command line that does.
    subject: `${file ?? (forbids ? hashText(line) : '')} ${pattern}`,
    narrowness: NARROWNESS[key] + Math.min(pattern.length, 99),
    violation: forbids ? { line, file } : undefined,
  };
}
