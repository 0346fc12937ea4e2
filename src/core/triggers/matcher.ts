import { holdsNoCode } from '../scope/languages';
import { type CompiledGlob, matchesGlob } from '../scope/rules';
import type { AnyOf } from './literals';

/** Expressions ignore case, and `^` and `$` mean a line. */
export const TRIGGER_FLAGS = 'im';

/** The rest of a longer line is not matched, which bounds what an expression that backtracks can cost. */
export const MAX_LINE_CHARS = 1_000;

export interface CompiledExpression {
  pattern: string;
  /** The same for text in lower case, where it needs no `i` flag. */
  forLowerCase?: string;
  /** For each of its alternatives, the literals that a text must hold. */
  needs: AnyOf[][];
}

/** Some files. Plain extensions stand apart, since they need no expression. */
export interface FileSet {
  extensions: string[];
  globs: CompiledGlob[];
  except: CompiledGlob[];
}

/** A section's triggers, in the form that a hook tests. */
export interface TriggerMatcher {
  /** Where `when` looks, and the files that the section's entry is scoped to. Each is absent for any file. */
  files?: FileSet;
  entryFiles?: FileSet;
  when: CompiledExpression[];
  whenCommand: CompiledExpression[];
}

export const fileExtension = (file: string): string => /\.(\w+)$/.exec(file)?.[1] ?? '';

/** Lock files, translations and plain text mention every topic, so `when` looks in those only if `paths` says so. */
export function looksInFile({ files, entryFiles }: TriggerMatcher, file: string): boolean {
  return (
    (files ? holdsFile(files, file) : !holdsNoCode(file)) && (!entryFiles || holdsFile(entryFiles, file))
  );
}

export function holdsFile({ extensions, globs, except }: FileSet, file: string): boolean {
  const matches = (glob: CompiledGlob): boolean => matchesGlob(glob, file);
  return (extensions.includes(fileExtension(file)) || globs.some(matches)) && !except.some(matches);
}

/** Whether the expression is worth compiling for a text, which is given in lower case. */
export function mayMatch({ needs }: CompiledExpression, lowerText: string): boolean {
  return needs.some((all) => all.every((anyOf) => anyOf.some((literal) => lowerText.includes(literal))));
}
