import type { Command } from 'commander';
import { addHistoryExports } from './export-history';
import { addImportCommand, addJsonlExport } from './import';

export function addExchangeCommands(program: Command): void {
  program.commandsGroup('Exchange:');
  addImportCommand(program);

  const exports = program
    .command('export')
    .description("write what heed knows in another tool's form")
    .helpCommand(false);
  addHistoryExports(exports);
  addJsonlExport(exports);
}
