import { addCaptureCommands } from './commands/capture';
import { addCheckCommands } from './commands/check';
import { addCodeCommands } from './commands/code';
import { addExchangeCommands } from './commands/exchange';
import { addFindCommands } from './commands/find';
import { addKeepCommands } from './commands/keep';
import { addPlumbingCommands } from './commands/plumbing';
import { addSessionsCommands } from './commands/sessions';
import { addSetUpCommands } from './commands/set-up';
import { addWebCommand } from './commands/web';
import { addWhyCommand } from './commands/why';
import { run } from './program';

run([
  addSetUpCommands,
  addFindCommands,
  addWhyCommand,
  addCodeCommands,
  addWebCommand,
  addKeepCommands,
  addCaptureCommands,
  addSessionsCommands,
  addCheckCommands,
  addExchangeCommands,
  addPlumbingCommands,
]);
