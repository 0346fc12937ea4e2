import type { FileVersions } from '../../base/git/versions';
import { sumBy } from '../../base/util/collections';
import { withTimeLimit } from '../../base/util/time-limit';
import { type ContentRule, findContentMatches } from '../../core/scope/rules';
import { isWaived } from '../../core/scope/waiver';

/** Consecutive added lines. An expression may span them, but never a line that was there before. */
interface AddedRun {
  firstLine: number;
  text: string;
  /** The line above, which may hold a waiver, with its line end. */
  above: string;
}

export interface FileAddition {
  file: string;
  runs: AddedRun[];
}

export interface MatchedLine {
  file: string;
  line: number;
  text: string;
  isWaived: boolean;
}

/** One expression gets this long for the whole change, and as long again for each `CHARS_PER_LIMIT`. */
const LIMIT_MS = 1_000;
const CHARS_PER_LIMIT = 10_000_000;
/** An expression is abandoned after it times out in this many files. */
const MAX_STALLS = 2;

export function collectAddedRuns(file: string, { after, added }: FileVersions): FileAddition {
  const lines = after.split('\n');
  const runs: AddedRun[] = [];
  added.forEach((number, i) => {
    const text = lines[number - 1] ?? '';
    const run = added[i - 1] === number - 1 && runs.at(-1);
    if (run) run.text += `\n${text}`;
    else runs.push({ firstLine: number, text, above: `${lines[number - 2] ?? ''}\n` });
  });
  return { file, runs };
}

/** Returns the lines that a rule matches, the files where it timed out, and how many files were not tried. */
export function searchAdditions(
  rule: ContentRule,
  additions: FileAddition[],
): { found: MatchedLine[]; stalled: string[]; untried: number } {
  const chars = sumBy(additions, ({ runs }) => sumBy(runs, ({ text }) => text.length));
  const found: MatchedLine[] = [];
  const stalled: string[] = [];
  let next = 0;
  // Starting a timer costs more than most searches, so one timer covers all the remaining files.
  const searchRest = (): void => {
    try {
      for (let one = additions[next]; one; one = additions[++next])
        for (const run of one.runs) searchRun(rule, one.file, run, found);
    } catch (error) {
      // An expression can run out of stack before it runs out of time.
      if (!(error instanceof RangeError)) throw error;
    }
  };
  while (next < additions.length && stalled.length < MAX_STALLS) {
    withTimeLimit(LIMIT_MS * (1 + chars / CHARS_PER_LIMIT), searchRest);
    const stuck = additions[next];
    if (!stuck) break;
    stalled.push(stuck.file);
    next++;
  }
  return { found, stalled, untried: additions.length - next };
}

function searchRun(
  rule: ContentRule,
  file: string,
  { firstLine, text, above }: AddedRun,
  found: MatchedLine[],
): void {
  const whole = `${above}${text}\n`;
  const mayBeWaived = whole.includes('heed-allow');
  let line = firstLine;
  let start = above.length;
  let end = whole.indexOf('\n', start);
  for (const { index, 0: match } of findContentMatches(rule, text)) {
    // A match of `^\s*x` starts at the blank lines above the x, so its white space is skipped.
    const at = above.length + index + Math.max(0, match.search(/\S/));
    for (; end < at; line++) [start, end] = [end + 1, whole.indexOf('\n', end + 1)];
    const last = found.at(-1);
    const isWaivedHere = (): boolean => mayBeWaived && isWaived(whole, above.length + index, match);
    if (last?.file === file && last.line === line) last.isWaived &&= isWaivedHere();
    else found.push({ file, line, text: whole.slice(start, end), isWaived: isWaivedHere() });
  }
}
