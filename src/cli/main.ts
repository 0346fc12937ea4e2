/* The `heed` command, which parses the command line, runs one command and sets the exit code. */

import { Command, CommanderError } from 'commander';
import { errorMessage, explainError, isHeedError, systemCode } from '../base/util/errors';
import { VERSION } from '../base/util/plugin';
import { bold, setColour, toTerminalText } from '../report/style';
import { addCaptureCommands } from './commands/capture';
import { addCheckCommands } from './commands/check';
import { addCodeCommands } from './commands/code';
import { addExportCommands } from './commands/export';
import { addFindCommands } from './commands/find';
import { addImportCommand } from './commands/import';
import { addKeepCommands } from './commands/keep';
import { addPackCommands } from './commands/pack';
import { addPlumbingCommands } from './commands/plumbing';
import { addServeCommands } from './commands/serve';
import { addSessionsCommands } from './commands/sessions';
import { addSetUpCommands } from './commands/set-up';
import { addTriggersCommands } from './commands/triggers';
import { addWebCommand } from './commands/web';
import { warn, withExample } from './shared';

const ADD_COMMANDS = [
  addCaptureCommands,
  addCheckCommands,
  addCodeCommands,
  addExportCommands,
  addFindCommands,
  addImportCommand,
  addKeepCommands,
  addPackCommands,
  addPlumbingCommands,
  addServeCommands,
  addSessionsCommands,
  addSetUpCommands,
  addTriggersCommands,
  addWebCommand,
];

/** The order of the help. The first group is all that most people need. */
const HELP_GROUPS = {
  'Every day:': ['init', 'capture', 'status', 'search', 'why', 'explain', 'commit', 'web', 'doctor'],
  'Entries:': ['list', 'read', 'record', 'revise', 'triggers', 'check', 'lint'],
  'Extras:': ['code', 'sessions', 'distil', 'import', 'export', 'pack', 'serve'],
  'Plumbing:': ['uninstall', 'index', 'mcp', 'schema', 'plugin-dir'],
};

const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
setColour(!NO_COLOR && ((process.stdout.isTTY && TERM !== 'dumb') || Number(FORCE_COLOR) > 0));

const program = new Command('heed')
  .description(
    "Shows a coding agent your team's conventions before it edits, and keeps what each commit taught.",
  )
  .version(VERSION)
  .addHelpCommand(
    new Command('help')
      .argument('[command]')
      .description('show how a command is used')
      .helpGroup('Plumbing:'),
  )
  .configureHelp({
    styleTitle: (title) => toTerminalText(bold(title)),
    subcommandTerm: (command) => `${command.name()} ${command.usage()}`.replace(' [options]', '').trim(),
  })
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'heed:')) })
  .showHelpAfterError('Add --help to see how it is used.')
  .exitOverride();

for (const add of ADD_COMMANDS) add(program);
const helpOrder = Object.values(HELP_GROUPS).flat();
// commander lists commands in the order in which they were added.
(program.commands as Command[]).sort((a, b) => helpOrder.indexOf(a.name()) - helpOrder.indexOf(b.name()));
for (const [heading, names] of Object.entries(HELP_GROUPS))
  for (const command of program.commands) if (names.includes(command.name())) command.helpGroup(heading);
withExample(program, 'heed init && heed explain src/price.ts');

process.stdout.on('error', (error) => {
  // `heed list | head` closes the pipe early, which is no failure. Windows calls that EOF.
  if (['EPIPE', 'EOF', 'ECONNRESET'].includes(systemCode(error) ?? '')) process.exit();
  warn(`the output is incomplete: ${errorMessage(error)}. Send it somewhere else, or make room.`);
  process.exit(1);
});

// For `help` with an unknown command, commander would show the general help and not name the mistake.
const [first, second] = process.argv.slice(2);
const isUnknownTopic =
  first === 'help' && /^\w/.test(second ?? '') && !program.commands.some((one) => one.name() === second);

program.parseAsync(process.argv.slice(isUnknownTopic ? 3 : 2), { from: 'user' }).catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const isExpected = isHeedError(error) || systemCode(error) !== undefined;
  warn(isExpected || !(error instanceof Error) ? explainError(error) : error.stack);
  process.exitCode = isHeedError(error) && error.code === 'usage' ? 2 : 1;
});
