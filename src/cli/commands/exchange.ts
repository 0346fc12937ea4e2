import type { Command } from 'commander';
import { withExample } from '../shared';
import { addHistoryExports } from './export-history';
import { addJsonlExport } from './export-jsonl';
import { addRuleExports } from './export-rules';
import { addImportCommand } from './import';
import { addPackCommands } from './pack';

export function addExchangeCommands(program: Command): void {
  program.commandsGroup('Exchange:');
  addImportCommand(program);

  const exports = program
    .command('export')
    .description("write what heed knows in another tool's form")
    .helpCommand(false);
  withExample(exports, 'heed export agents-md --check');
  addRuleExports(exports);
  addHistoryExports(exports);
  addJsonlExport(exports);
  addPackCommands(program);
}
