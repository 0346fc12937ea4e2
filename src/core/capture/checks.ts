import { findShellEffects } from '../../base/shell/effects';
import type { RunEvent } from '../transcripts/session';
import { isUtility, readCommand, type ToolCommand } from './commands';

/** Given one of these options, a checker checks nothing. */
const NO_CHECK_OPTION =
  /^(?:--(?:init|collect-only|co|dry-run|version|list(?:Tests)?|showConfig|print-config)|-h)$/;

export const checksNothing = ({ args }: ToolCommand): boolean =>
  args.some((arg) => NO_CHECK_OPTION.test(arg));

/**
 * Reads a run's commands, in the order of its `actions`. A command is a check by its name, by the `checks`
 * setting (`own`), or because no other can have printed a test runner's counts or a linter's findings.
 */
export function readRunCommands(run: RunEvent, own: string[] = []): ToolCommand[] {
  const commands = run.actions.map((words) => readCommand(words, own));
  for (const command of commands) command.isCheck &&= !checksNothing(command);
  if (commands.some(({ isCheck }) => isCheck) || !showsVerdict(run)) return commands;
  const [only, ...others] = commands.filter(({ tool }) => !isUtility(tool[0] ?? ''));
  // A log holds the verdict of an earlier run, or of another machine's.
  const showsLog = (): boolean => {
    const { reads, writes } = findShellEffects(run.command, '/');
    return (
      reads.some((file) => !writes.includes(file)) || run.actions.some((words) => words.includes('logs'))
    );
  };
  if (only && others.length === 0 && !showsLog()) only.isCheck = true;
  return commands;
}

/** "2 failed" could also count uploads, so it is a verdict only if the command failed too. */
function showsVerdict({ tally = '', failed, findings = [] }: RunEvent): boolean {
  return findings.length > 0 || tally.includes('passed') || (failed && tally.includes('failed'));
}
