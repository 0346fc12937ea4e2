import type { ShellEffects } from '../../base/shell/effects';

/* Tells the output of a run from text that a command merely shows, such as code or a diff. */

/** Where a background command, or one whose output was redirected, leaves what it printed. */
const LOG_FILE = /\.(?:output|log|out)$/;
const TEST_DATA = /[\\/](?:_*fixtures?_*|testdata)[\\/]/;
/** A test runner's `--- FAIL` may come right after a diff. */
const HUNKS = /^@@ .*(?:\n(?!--- )[-+ \\].*)*/gm;
const SHELL_COMPLAINT = /^(?:\(eval\)|(?:\S*\/)?(?:ba|z|da)?sh):/;
const GIT_COMPLAINT = /^(?:fatal|error|warning|usage): /;

export const isLogFile = (file: string): boolean => LOG_FILE.test(file) && !TEST_DATA.test(file);

/** The part of a command's output in which an entry's `errors` count. */
export function extractRunOutput({ commands, actions, reads }: ShellEffects, output: string): string {
  if (commands.length === 0 || reads.some(isLogFile)) return output;
  if (actions.length > 0) {
    const showsDiff = commands.some((words) =>
      words.slice(0, 3).some((word) => /^(?:diff|show|log)$/.test(word)),
    );
    return showsDiff ? output.replace(HUNKS, '') : output;
  }
  // A command that only reads can still fail, and then it or the shell says so under its own name.
  const isOwnLine = (line: string): boolean =>
    SHELL_COMPLAINT.test(line) ||
    commands.some(([program, ...args]) =>
      // `test -f x || echo "x is missing"` reports on a check, and shows no file.
      program === 'echo' || program === 'printf'
        ? args.join(' ').includes(line)
        : line.startsWith(`${program}: `) || (program === 'git' && GIT_COMPLAINT.test(line)),
    );
  return output.split('\n').filter(isOwnLine).join('\n');
}
