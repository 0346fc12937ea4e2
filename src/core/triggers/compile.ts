import { compileGlob } from '../scope/compile';
import type { CompiledGlob } from '../scope/rules';
import { encodeRow } from './grams';
import { findRequiredLiterals } from './literals';
import { toLowerCasePattern } from './lower-case';
import type { CompiledExpression, FileSet, TriggerMatcher } from './matcher';
import type { Triggers } from './triggers';

/** How many of an alternative's requirements are tested before its expression is compiled. */
const MAX_NEEDS = 3;

const PLAIN_EXTENSION = /^(?:\*\*\/)?\*\.(\w+)$/;

/** Throws a SyntaxError if an expression does not compile. */
export function compileTriggers({ paths, when = [], whenCommand = [] }: Triggers): TriggerMatcher {
  const compile = (pattern: string): CompiledExpression => ({
    pattern,
    forLowerCase: toLowerCasePattern(pattern),
    needs: findRequiredLiterals(pattern).map((needs) => needs.slice(0, MAX_NEEDS)),
  });
  return { files: compileFiles(paths), when: when.map(compile), whenCommand: whenCommand.map(compile) };
}

export function compileFiles(paths: string[] | undefined): FileSet | undefined {
  if (!paths) return undefined;
  const except = paths.filter((glob) => glob.startsWith('!')).flatMap((glob) => compileGlob(glob.slice(1)));
  const named = paths.filter((glob) => !glob.startsWith('!'));
  const wanted = named.length === 0 && except.length > 0 ? ['**'] : named;
  return {
    extensions: wanted.flatMap((glob) => PLAIN_EXTENSION.exec(glob)?.[1] ?? []),
    globs: wanted.filter((glob) => !PLAIN_EXTENSION.test(glob)).flatMap(compileGlob),
    except,
  };
}

/** The rows for `filterByLiterals` that give `value` for any text that the expression may match, and that has one of `inPath`. */
export function listLiteralRows({ needs }: CompiledExpression, value: number, inPath?: string[]): number[] {
  return needs.flatMap((lists) => encodeRow(value, inPath ? [inPath, ...lists] : lists));
}

/** The longest text that every path which the glob matches must hold, in lower case. */
export function findPathLiteral({ glob }: CompiledGlob): string {
  const parts = /[{([\\,]/.test(glob) ? [] : glob.toLowerCase().split(/[*?/]/);
  return parts.reduce((longest, part) => (part.length > longest.length ? part.trim() : longest), '');
}
