import path from 'node:path';
import type { Command } from 'commander';
import { indexFiles } from '../../search/index-files';
import { pluginDir } from '../../state/plugin';
import { count } from '../../state/text';
import { here, indexOf, type Options, print, reporting, warnOfProblems } from '../shared';

export function addPlumbingCommands(program: Command): void {
  program.commandsGroup('Plumbing:');

  reporting(program, 'index', 'bring the index up to date; hooks do this themselves')
    .option('--rebuild', 'read every file again')
    .action((options: Options & { rebuild?: boolean }) => {
      const project = here();
      const index = indexOf(project, options.rebuild);
      const { entries, sections } = index.meta;
      const data = { entries, sections, file: indexFiles(project).index, problems: index.problems() };
      print(options, data, `Indexed ${count(entries, 'entry')} in ${count(sections, 'section')}.`);
      warnOfProblems(index);
    });

  program
    .command('mcp')
    .description('serve the tools over MCP on standard input and output')
    .action(() => {
      // A bundle of its own, so that no other command pays for loading the SDK.
      const { serve }: typeof import('../../mcp/server') = require(path.join(__dirname, 'mcp.cjs'));
      return serve(process.cwd());
    });

  reporting(
    program,
    'plugin-dir',
    "print the plugin's folder",
    'claude --plugin-dir "$(heed plugin-dir)"',
  ).action((options: Options) => print(options, { pluginDir: pluginDir() }, pluginDir()));
}
