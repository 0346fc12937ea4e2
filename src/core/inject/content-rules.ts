import type { IndexedRule } from '../index/format';
import type { Index } from '../index/reader';
import type { LineRule } from '../scope/rules';
import { appliesToFile, findMatchedLine, findNewLines, REGEXP_LIMIT_MS } from '../scope/rules';
import { isWaived } from '../scope/waiver';
import type { Cue } from './cue';
import { listCommandLines } from './cue';

/** The most that one hook spends on people's regular expressions: on `forbid`, and then again on `when`. */
const LIMIT_MS = { forbid: 250, when: 200 };
/** Each gets this long at first, so that a few slow ones cannot use up the time of the rest. */
const FIRST_TRY_MS = 8;

export interface ContentCheck extends IndexedRule<LineRule> {
  /** The file that it looked in. Absent for a command line. */
  file?: string;
  /** The line that it matched, false if none, and undefined if it ran out of time. */
  line?: string | false;
}

/** Runs the expressions of the entries that are `wanted`, on the lines that the call adds and on its command line. */
export function checkContent(
  index: Index,
  cue: Cue,
  wanted: (rule: IndexedRule<LineRule>) => boolean = () => true,
): ContentCheck[] {
  const checks: ContentCheck[] = (cue.added ? index.rules('content') : []).filter(wanted).flatMap((filed) => {
    const file = cue.paths.find((candidate) => appliesToFile(filed.rule, candidate));
    return file ? [{ ...filed, file }] : [];
  });
  const newLines = checks.length > 0 ? findNewLines(cue.added, cue.replaced?.() ?? '') : new Set<string>();
  // An edit of part of a line can complete a violation, or stand in a line that is waived.
  const whole = checks.some(({ rule }) => rule.forbids) ? cue.inWholeLines?.() : undefined;
  const newWholeLines = whole ? findNewLines(whole[1], whole[0]) : newLines;
  const onLine = cue.line ? index.rules('lines').filter(wanted) : [];
  const command = onLine.length > 0 ? listCommandLines(cue).join('\n') : '';
  const apart = onLine.length > 0 ? listCommandLines(cue, true).join('\n') : '';
  // A comment anywhere in the line waives all of it, since each of its commands is also tried on its own.
  const isLineWaived = command.split('\n').some((line) => isWaived(line, 0));
  if (!isLineWaived) checks.push(...onLine.map((filed) => ({ ...filed })));
  for (const forbids of checks.length > 0 ? [true, false] : []) {
    const deadline = Date.now() + LIMIT_MS[forbids ? 'forbid' : 'when'];
    for (const limit of [FIRST_TRY_MS, REGEXP_LIMIT_MS]) {
      for (const check of checks) {
        if (check.rule.forbids !== forbids || Date.now() >= deadline) continue;
        // Only an expression that names a separator may reach from one command of a chain into the next.
        const line = /[&;]|\\\|\\\|/.test(check.rule.pattern) ? command : apart;
        const [text, added] = !check.file
          ? [line, findNewLines(line, '')]
          : forbids
            ? [whole?.[1] ?? cue.added, newWholeLines]
            : [cue.added, newLines];
        check.line ??= findMatchedLine(check.rule, text, added, limit);
      }
    }
  }
  return checks;
}
