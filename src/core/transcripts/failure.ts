import { formatCount } from '../../base/util/text';
import { isBanner } from './banner';
import type { RunEvent } from './session';
import { findUnseenActions } from './unseen';

/** Lines that mean failure whatever the exit code was: a test piped through `tail` exits 0. */
const FAILURE = new RegExp(
  [
    String.raw`^(?:--- )?FAIL(?:ED)?\b`,
    String.raw`^(?:panic|fatal|error|FATAL)(?:\[\w+\])?: `,
    String.raw`^(?:E +|Uncaught )?[\w.]*(?:Error|Exception)(?: \[\w+\])?: `,
    String.raw`^(?:not ok \d|npm (?:ERR!|error) |[✗✖×] )`,
    String.raw`^\S+(?:\(\d+,\d+\):|:\d+(?::\d+)?(?::| -)) (?:fatal )?error\b`,
    String.raw`^\S+\.go:\d+:\d+: `,
    String.raw`^(?:Tests?:? |test result: |=+ ).{0,40}\b[1-9]\d* failed`,
    "^thread '.*' .*panicked at",
  ].join('|'),
);
/** Matches the failure lines that also give a cause. */
const CAUSE = /(?:Error|Exception|error|panic|fatal)\b[^:]{0,30}: \S|expected|\.go:\d+/;
const GIT_ERROR =
  /^(?:fatal: |error: (?:failed to push|pathspec|src refspec)|nothing to commit|no changes added|\[\S+ [0-9a-f]{7,}\] )/m;
/** This is far more than is ever quoted, so that a secret is still whole when it is redacted. */
const MAX_ERROR_CHARS = 4_000;
/** Output is read from both ends; the middle of a long log seldom holds the verdict. */
const END_CHARS = 20_000;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code begins with ESC
const COLOUR = /\x1b\[[\d;]*m/g;

/** Copies a text, because a slice would keep the whole of a huge output in memory. */
export const copyText = (text: string): string => Buffer.from(text).toString();

export const keepEnds = (output: string, chars: number): string =>
  output.length > 2 * chars ? `${output.slice(0, chars)}\n${output.slice(-chars)}` : output;

function splitOutput(output: string): string[] {
  return keepEnds(output, END_CHARS)
    .replace(COLOUR, '')
    .split('\n')
    .map((line) => line.trim());
}

export function showsFailure(output: string): boolean {
  return splitOutput(output).some((line) => FAILURE.test(line));
}

/** Judges a command by its exit code, unless the way that it was written hides the code that matters. */
export function judgeRun(
  run: RunEvent,
  output: string,
  exitedBadly: boolean,
): Pick<RunEvent, 'failed' | 'passed' | 'unseen' | 'error'> {
  const { command, actions } = run;
  const mayHideFailure = actions.length > 0 && /[|;\n]/.test(command.trim());
  const failed = exitedBadly || (mayHideFailure && showsFailure(output) && !reportsSuccess(output));
  const unseen = findUnseenActions(run, splitOutput(output), reportsSuccess(output));
  if (!failed) return { failed, passed: actions.length, unseen };
  const error = copyText(findErrorLine(output)?.slice(0, MAX_ERROR_CHARS) ?? '') || undefined;
  // In `npm test && git push`, an error of git's means that the test passed.
  const gitAt = actions.findIndex(([program]) => program === 'git');
  const gitFailed = gitAt > 0 && GIT_ERROR.test(output) && !/[|;]/.test(command.split(/\bgit\s/)[0] ?? '');
  return { failed, passed: gitFailed ? gitAt : 0, unseen, error };
}

/** A passing test may well print an error that it provoked. */
function reportsSuccess(output: string): boolean {
  return (
    /\b[1-9]\d* (?:tests? )?pass(?:ed|ing)\b/.test(output) &&
    !/\b[1-9]\d* (?:tests? )?(?:fail|error)|^\W*FAIL/m.test(output)
  );
}

function findErrorLine(output: string): string | undefined {
  const lines = splitOutput(output).filter(
    (line) => /[A-Za-z]{3}/.test(line) && !/^Exit code \d+$/.test(line),
  );
  const failures = lines.filter((line) => FAILURE.test(line));
  const ranked =
    failures.length > 0
      ? [...failures.filter((line) => CAUSE.test(line)), ...failures]
      : lines.filter((line) => /error|fail|cannot|expected|not found|denied/i.test(line));
  return ranked.find((line) => !isBanner(line.slice(0, MAX_ERROR_CHARS))) ?? ranked[0] ?? lines.at(-1);
}

/** The part of an error line that will be the same next time: no position, and no timing. */
export function errorSignature(line: string): string {
  return line
    .replace(/^\S+(?:\(\d+,\d+\):|:\d+(?::\d+)?(?::| -)) +/, '')
    .replace(/\s+\(?\d[\d.]* ?m?s\)?$/, '')
    .slice(0, 160);
}

/** Patterns for runners that word their counts differently: how many tests ran, and how many failed. */
const TOTALS = [
  // RSpec, ExUnit and Minitest
  /^(\d+) (?:examples?|tests?|runs?),(?: \d+ assertions?,)? (\d+) failures?(?:, (\d+) errors?)?/gm,
  // Maven and PHPUnit
  /^(?:\[\w+\] )?Tests(?: run)?: (\d+), (?:Assertions: \d+, )?Failures: (\d+)(?:, Errors: (\d+))?/gm,
  /^OK \((\d+) tests?,/gm,
  // Python's unittest
  /^Ran (\d+) tests? in .*\n+(?:OK$|FAILED \((?:failures=(\d+))?(?:, )?(?:errors=(\d+))?\))/gm,
];

/** Reads what a test runner counted. The result has only numbers and fixed words, so it leaks nothing. */
export function readTally(output: string): string | undefined {
  const lines = splitOutput(output.slice(-2_000));
  const counts = lines.map((line) =>
    Array.from(
      line.matchAll(/\b([1-9]\d{0,6}) (?:tests? )?(pass|fail|skipp)(?:ed|ing)\b/g),
      ([, n, verb]) => `${n} ${verb}ed`,
    ),
  );
  return counts.findLast((line) => line.length > 0)?.join(', ') ?? readOtherTally(lines.join('\n'));
}

function readOtherTally(text: string): string | undefined {
  const tally = (passed: number, failed: number, unit = ''): string | undefined =>
    Object.entries({ passed, failed })
      .flatMap(([verb, n]) => (n > 0 ? `${unit ? formatCount(n, unit) : n} ${verb}` : []))
      .join(', ') || undefined;
  const [, all, failures = 0, errors = 0] = TOTALS.flatMap((shape) => [...text.matchAll(shape)]).at(-1) ?? [];
  const failed = Number(failures) + Number(errors);
  if (all) return tally(Number(all) - failed, failed);
  const tap = /^[#ℹ] pass +(\d+)(?:\n[#ℹ] fail +(\d+))?$/m.exec(text);
  if (tap) return tally(Number(tap[1]), Number(tap[2] ?? 0));
  // Go names packages, and counts nothing.
  const packages = (verdict: string): number =>
    text.match(new RegExp(String.raw`^${verdict}\s+\S+\s+(?:[\d.]+s|\(cached\))`, 'gm'))?.length ?? 0;
  return tally(packages('ok'), packages('FAIL'), 'package');
}
