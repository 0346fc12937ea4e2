import {
  findNewLines,
  foldError,
  foldersOf,
  looksIn,
  matchesCommand,
  matchesContent,
  matchesPath,
} from '../scope/rules';
import type { Index } from '../search/index-reader';
import type { Cue } from './cue';
import { touchCheck } from './touch';

/** Why an entry's scope covers a cue. */
export interface ScopeMatch {
  key: 'paths' | 'commands' | 'errors' | 'when' | 'forbid' | 'symbols';
  /** As the entry has it. */
  rule: string;
  /** The file or command that it matched. */
  subject: string;
  narrowness: number;
}

/** Above any glob's narrowness: these match the very thing that is happening. */
const NARROWNESS = { forbid: 9_000, errors: 8_000, when: 7_000, symbols: 6_000, commands: 500 };
/** The most that one hook spends on people's regular expressions, all together. */
const CONTENT_LIMIT_MS = 250;

/** The entries whose scope covers the cue, narrowest first and then newest first. */
export function scopedEntries(root: string, index: Index, cue: Cue): Map<number, ScopeMatch> {
  const found: [entries: number[], match: ScopeMatch][] = [];
  const add = (entries: number[], key: keyof typeof NARROWNESS, rule: string, subject: string): void => {
    found.push([entries, { key, rule, subject, narrowness: NARROWNESS[key] + Math.min(rule.length, 99) }]);
  };
  const isTouched = touchCheck(root, cue.parts);
  for (const file of cue.paths) {
    for (const { rule, entries } of foldersOf(file).flatMap((folder) => index.rules('folder', folder))) {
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
  for (const name of cue.names) {
    for (const { entries } of index.rules('name', name)) add(entries, 'symbols', name, name);
  }
  const errors = cue.output.trim() ? index.rules('errors') : [];
  const output = errors.length > 0 ? foldError(cue.output) : '';
  for (const { rule, entries } of errors) {
    const text = foldError(rule);
    if (text && output.includes(text)) add(entries, 'errors', rule, rule);
  }
  let newLines: Set<string> | undefined;
  const deadline = Date.now() + CONTENT_LIMIT_MS;
  for (const { rule, entries } of cue.added ? index.rules('content') : []) {
    const file = cue.paths.find((candidate) => Date.now() < deadline && looksIn(rule, candidate));
    if (!file) continue;
    newLines ??= findNewLines(cue.added, cue.replaced?.() ?? '');
    if (matchesContent(rule, cue.added, newLines))
      add(entries, rule.forbids ? 'forbid' : 'when', rule.pattern, `${file} ${rule.pattern}`);
  }

  const matches = new Map<number, ScopeMatch>();
  for (const [entries, match] of found.sort((a, b) => b[1].narrowness - a[1].narrowness)) {
    for (const entry of entries) if (!matches.has(entry)) matches.set(entry, match);
  }
  return matches;
}
