import { Command, CommanderError } from 'commander';
import { codeOf, HeedError, messageOf, UsageError } from '../state/errors';
import { VERSION } from '../state/plugin';
import { addCaptureCommands } from './commands/capture';
import { addCheckCommands } from './commands/check';
import { addExchangeCommands } from './commands/exchange';
import { addFindCommands } from './commands/find';
import { addKeepCommands } from './commands/keep';
import { addPlumbingCommands } from './commands/plumbing';
import { addSessionsCommands } from './commands/sessions';
import { addSetUpCommands } from './commands/set-up';
import { addWhyCommand } from './commands/why';

const program = new Command('heed')
  .description(
    "Shows a coding agent your team's conventions before it edits, and keeps what each commit taught.",
  )
  .version(VERSION)
  .helpCommand(false)
  .showHelpAfterError('Add --help to see how it is used.')
  .exitOverride();

for (const add of [
  addSetUpCommands,
  addFindCommands,
  addWhyCommand,
  addKeepCommands,
  addCaptureCommands,
  addSessionsCommands,
  addCheckCommands,
  addExchangeCommands,
  addPlumbingCommands,
])
  add(program);

// `heed list | head` closes the pipe early, which is no failure.
process.stdout.on('error', () => process.exit());

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const isExpected = error instanceof HeedError || codeOf(error) !== undefined;
  console.error(`heed: ${isExpected || !(error instanceof Error) ? messageOf(error) : error.stack}`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
