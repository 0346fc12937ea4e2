import { unique } from '../../base/util/collections';
import { withTimeLimit } from '../../base/util/time-limit';
import { KEY } from '../index/format';
import type { Index } from '../index/reader';
import { findNewLines, REGEXP_LIMIT_MS } from '../scope/rules';
import { filterByLiterals } from '../triggers/grams';
import type { TriggerMatcher } from '../triggers/matcher';
import {
  type CompiledExpression,
  fileExtension,
  looksInFile,
  MAX_LINE_CHARS,
  mayMatch,
  TRIGGER_FLAGS,
} from '../triggers/matcher';
import type { Cue } from './cue';
import { listCommandLines } from './cue';

/** A section whose expression matched the call. */
export interface FiredTrigger {
  /** The first that matched. */
  pattern: string;
  /** How many of the section's expressions matched. */
  count: number;
  /** The text that the edit replaces matches too, so the edit did not bring this in. */
  wasThere: boolean;
}

/** The rest of a longer text is not matched. */
const MAX_CHARS = 50_000;
/** After an expression has used up the time, the others get it again, this many times in all. */
const TRIES = 3;
const MAX_COMPILED = 1_000;

interface Attempt {
  section: number;
  expression: CompiledExpression;
  /** In lower case. */
  text: string;
}

const bound = (lines: string[]): string =>
  lines
    .map((line) => line.slice(0, MAX_LINE_CHARS))
    .join('\n')
    .slice(0, MAX_CHARS);

/** Compiling an expression costs far more than running it, and the server meets the same ones call after call. */
const compiled = new Map<string, RegExp>();

function compileOnce({ pattern, forLowerCase }: CompiledExpression): RegExp {
  if (compiled.size >= MAX_COMPILED) compiled.clear();
  const regExp =
    compiled.get(pattern) ?? new RegExp(forLowerCase ?? pattern, forLowerCase ? 'm' : TRIGGER_FLAGS);
  compiled.set(pattern, regExp);
  return regExp;
}

/** Tries `when` on the lines that a call really adds, and `whenCommand` on its command line. The keys are sections. */
export function fireTriggers(index: Index, cue: Cue): Map<number, FiredTrigger> {
  const fired = new Map<number, FiredTrigger>();
  if (index.meta.sectionsWithTriggers === 0) return fired;
  const replaced = cue.added && cue.paths.length > 0 ? (cue.replaced?.() ?? '') : '';
  const attempts = [...listEditAttempts(index, cue, replaced), ...listCommandAttempts(index, cue)];
  const before = cue.line ? '' : bound(replaced.split('\n')).toLowerCase();
  for (let tries = 0; tries < TRIES && attempts.length > 0; tries++)
    withTimeLimit(REGEXP_LIMIT_MS, () => {
      for (let attempt = attempts.shift(); attempt; attempt = attempts.shift()) {
        const { section, expression, text } = attempt;
        const regExp = compileOnce(expression);
        if (!regExp.test(text)) continue;
        const known = fired.get(section) ?? { pattern: expression.pattern, count: 0, wasThere: true };
        known.count++;
        known.wasThere &&= before !== '' && mayMatch(expression, before) && regExp.test(before);
        fired.set(section, known);
      }
    });
  return fired;
}

function listEditAttempts(index: Index, { added, paths }: Cue, replaced: string): Attempt[] {
  if (!added || paths.length === 0) return [];
  const newLines = findNewLines(added, replaced);
  const text = bound(added.split('\n').filter((line) => newLines.has(line.trim())));
  const keys = unique(['', ...paths.map(fileExtension)]).map(KEY.editLiterals);
  return listAttempts(index, keys, text, paths, (matcher) =>
    paths.some((file) => looksInFile(matcher, file)) ? matcher.when : [],
  );
}

function listCommandAttempts(index: Index, cue: Cue): Attempt[] {
  const text = cue.line && !cue.readOnly ? bound(listCommandLines(cue)) : '';
  return listAttempts(index, [KEY.commandLiterals], text, [], ({ whenCommand }) => whenCommand);
}

function listAttempts(
  index: Index,
  keys: string[],
  text: string,
  paths: string[],
  choose: (matcher: TriggerMatcher) => CompiledExpression[],
): Attempt[] {
  if (!text) return [];
  const lower = text.toLowerCase();
  return [
    ...filterByLiterals(
      keys.map((key) => index.column(key)),
      `${lower}\n${paths.join('\n').toLowerCase()}`,
    ),
  ].flatMap((section) => {
    const matcher = index.matcher(section);
    const expressions = matcher ? choose(matcher).filter((one) => mayMatch(one, lower)) : [];
    return expressions.map((expression) => ({ section, expression, text: lower }));
  });
}
