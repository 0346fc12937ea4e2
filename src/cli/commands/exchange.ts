import type { Command } from 'commander';
import { addHistoryExports } from './export-history';

export function addExchangeCommands(program: Command): void {
  program.commandsGroup('Exchange:');

  const exports = program
    .command('export')
    .description("write what heed knows in another tool's form")
    .helpCommand(false);
  addHistoryExports(exports);
}
