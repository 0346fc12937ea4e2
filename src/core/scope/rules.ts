/* This folder compiles an entry's scope into rules, and tests them on files, commands and added text. */
import { withTimeLimit } from '../../base/util/time-limit';
import { isWaived, spanOfLines } from './waiver';

/** A glob that was compiled when the index was built. */
export interface CompiledGlob {
  /** The glob as it was written. */
  glob: string;
  /** The folder or file that holds every match; empty for the root. The index keys the glob by it. */
  folder: string;
  /** Text that every match holds. Testing for it first saves compiling most expressions. */
  holds: string;
  regExp: string;
  /** Larger for a glob that matches fewer files. */
  narrowness: number;
}

export interface PathRule extends CompiledGlob {
  /** Set if the rule is about this symbol of the file only. */
  symbol?: string;
  except: CompiledGlob[];
}

/** `when` or `forbid`. */
export interface ContentRule {
  pattern: string;
  forbids: boolean;
  within: CompiledGlob[];
  except: CompiledGlob[];
}

/** `whenCommand` or `forbidCommand`. */
export type LineRule = Pick<ContentRule, 'pattern' | 'forbids'>;

export interface ScopeRules {
  paths: PathRule[];
  content: ContentRule[];
  lines: LineRule[];
  commands: string[][];
  errors: string[];
  /** Symbols and entities, which a prompt may name. */
  names: string[];
}

/** A person's expression can take minutes on a short text. */
export const REGEXP_LIMIT_MS = 50;

export function matchesGlob(glob: CompiledGlob, file: string): boolean {
  return file.includes(glob.holds) && new RegExp(glob.regExp).test(file);
}

export function matchesPath(rule: PathRule, file: string): boolean {
  return matchesGlob(rule, file) && !rule.except.some((glob) => matchesGlob(glob, file));
}

export function matchesCommand(rule: string[], words: string[]): boolean {
  return rule.every((word, i) => words[i] === word);
}

export function appliesToFile(rule: ContentRule, file: string): boolean {
  const matches = (glob: CompiledGlob): boolean => matchesGlob(glob, file);
  return (rule.within.length === 0 || rule.within.some(matches)) && !rule.except.some(matches);
}

/** Call it under a time limit. */
export function findContentMatches(rule: LineRule, added: string): Iterable<RegExpExecArray> {
  return added.matchAll(new RegExp(rule.pattern, 'gm'));
}

/** Finds the lines that `text` has more often than `replaced`. An indented or moved line is not new. */
export function findNewLines(text: string, replaced: string): Set<string> {
  const counts = new Map<string, number>();
  const tally = (lines: string, step: number): void => {
    for (const line of lines.split('\n')) counts.set(line.trim(), (counts.get(line.trim()) ?? 0) + step);
  };
  tally(text, 1);
  tally(replaced, -1);
  return new Set([...counts.keys()].filter((line) => (counts.get(line) ?? 0) > 0));
}

/**
 * Returns the first new line that a match touches, false if there is none, and undefined if it runs out of time.
 * A match may span old lines, or be waived by one.
 */
export function findMatchedLine(
  rule: LineRule,
  text: string,
  newLines: Set<string>,
  limitMs = REGEXP_LIMIT_MS,
): string | false | undefined {
  const find = (): string | false => {
    for (const { index, 0: match } of findContentMatches(rule, text)) {
      const lines = text.slice(...spanOfLines(text, index, match)).split('\n');
      const added = lines.filter((line) => newLines.has(line.trim()));
      if (added.length > 0 && !isWaived(text, index, match)) return added.find((line) => line.trim()) ?? ' ';
    }
    return false;
  };
  return newLines.size > 0 && withTimeLimit(limitMs, find);
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: colours and links begin with ESC
const ESCAPES = /\x1b(?:\[[\d;?]*[A-Za-z]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\(B)/g;

/** Normalises `errors` and output for comparison: no case or colour, and white space only between words. */
export function foldError(text: string): string {
  return text
    .replace(ESCAPES, '')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/ \B|\B /g, '')
    .trim();
}

/** The root, each folder above the file, and the file: every `folder` that a matching glob can have. */
export function listPathPrefixes(file: string): string[] {
  const parts = file.split('/');
  return ['', ...parts.map((_, i) => parts.slice(0, i + 1).join('/'))];
}
