import { withinTime } from '../state/time-limit';
import { isWaived } from './waiver';

/** A glob, made ready at index time. */
export interface CompiledGlob {
  /** As written. */
  glob: string;
  /** The folder or file that every match lies in or is; empty for the root. The index files it under this. */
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

export interface ScopeRules {
  paths: PathRule[];
  content: ContentRule[];
  commands: string[][];
  errors: string[];
  /** Symbols and entities, which a prompt may name. */
  names: string[];
}

/** A person's expression can take minutes on a short text. */
const REGEXP_LIMIT_MS = 50;

export function matchesGlob(glob: CompiledGlob, file: string): boolean {
  return file.includes(glob.holds) && new RegExp(glob.regExp).test(file);
}

export function matchesPath(rule: PathRule, file: string): boolean {
  return matchesGlob(rule, file) && !rule.except.some((glob) => matchesGlob(glob, file));
}

export function matchesCommand(rule: string[], words: string[]): boolean {
  return rule.every((word, i) => words[i] === word);
}

export function looksIn(rule: ContentRule, file: string): boolean {
  const matches = (glob: CompiledGlob): boolean => matchesGlob(glob, file);
  return (rule.within.length === 0 || rule.within.some(matches)) && !rule.except.some(matches);
}

/** Call it under a time limit. */
export function matchesOf(rule: ContentRule, added: string): Iterable<RegExpExecArray> {
  return added.matchAll(new RegExp(rule.pattern, 'gm'));
}

export function matchesContent(rule: ContentRule, file: string, added: string): boolean {
  const matches = (): boolean => {
    for (const { index, 0: match } of matchesOf(rule, added)) if (!isWaived(added, index, match)) return true;
    return false;
  };
  return looksIn(rule, file) && withinTime(REGEXP_LIMIT_MS, matches) === true;
}

/** The root, each folder above the file, and the file: every `folder` that a matching glob can have. */
export function foldersOf(file: string): string[] {
  const parts = file.split('/');
  return ['', ...parts.map((_, i) => parts.slice(0, i + 1).join('/'))];
}
