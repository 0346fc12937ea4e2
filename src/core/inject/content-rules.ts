import type { IndexedRule } from '../index/format';
import {
  appliesToFile,
  type ContentRule,
  findNewLines,
  matchesContent,
  REGEXP_LIMIT_MS,
} from '../scope/rules';
import type { Cue } from './cue';

/** The most that one hook spends on people's regular expressions: on `forbid`, and then again on `when`. */
const LIMIT_MS = { forbid: 250, when: 200 };
/** Each gets this long at first, so that a few slow ones cannot use up the time of the rest. */
const FIRST_TRY_MS = 8;

export interface ContentCheck extends IndexedRule<ContentRule> {
  file: string;
  /** Undefined if it ran out of time. */
  matches?: boolean;
}

/** Runs the `forbid` and `when` expressions that look in the cue's files. */
export function checkContent(rules: IndexedRule<ContentRule>[], cue: Cue): ContentCheck[] {
  const checks = rules.flatMap((filed): ContentCheck[] => {
    const file = cue.paths.find((candidate) => appliesToFile(filed.rule, candidate));
    return file ? [{ ...filed, file }] : [];
  });
  if (checks.length === 0) return checks;
  const newLines = findNewLines(cue.added, cue.replaced?.() ?? '');
  for (const forbids of [true, false]) {
    const deadline = Date.now() + LIMIT_MS[forbids ? 'forbid' : 'when'];
    for (const limit of [FIRST_TRY_MS, REGEXP_LIMIT_MS]) {
      for (const check of checks) {
        if (check.rule.forbids === forbids && Date.now() < deadline)
          check.matches ??= matchesContent(check.rule, cue.added, newLines, limit);
      }
    }
  }
  return checks;
}
