import path from 'node:path';
import type { Command } from 'commander';
import { buildJsonSchema } from '../../base/config/json-schema';
import { pluginDir } from '../../base/util/plugin';
import { formatCount } from '../../base/util/text';
import { indexFiles } from '../../core/index/files';
import { countUnencoded, encodeIndex } from '../../features/embeddings/embeddings';
import { encodeCode } from '../../features/search/code-meaning';
import {
  addJsonCommand,
  currentProject,
  type JsonFlag,
  openIndex,
  print,
  progressReporter,
  warn,
  warnOfProblems,
  withExample,
} from '../shared';

export function addPlumbingCommands(program: Command): void {
  addJsonCommand(
    program,
    'index',
    'bring the index up to date, and fetch and run the encoder if one is set',
    'heed index --rebuild',
  )
    .option('--rebuild', 'read every file again')
    .option('--no-download', 'do not fetch the local encoder, if it is set and missing')
    .action(async (options: JsonFlag & { rebuild?: boolean; download: boolean }) => {
      const project = currentProject();
      const index = openIndex(project, options.rebuild);
      const warning =
        (await encodeIndex(project, index, options.download, progressReporter())) ??
        (await encodeCode(project, progressReporter()));
      const { entries, sections, encoder } = index.meta;
      const encoded = encoder ? sections - countUnencoded(project, index) : 0;
      const data = {
        entries,
        sections,
        encoded,
        file: indexFiles(project).index,
        problems: index.problems(),
      };
      const text = `Indexed ${formatCount(entries, 'entry')} in ${formatCount(sections, 'section')}${encoder ? `, ${encoded} with vectors` : ''}.`;
      print(options, { ...data, warning }, text);
      warn(warning);
      warnOfProblems(index.problems());
    });

  withExample(program.command('mcp'), 'codex mcp add heed -- heed mcp')
    .description('serve the tools over MCP on standard input and output')
    .action(() => {
      // The server is a separate bundle, so that no other command pays for loading the SDK.
      const { serveMcp: serve }: typeof import('../../mcp/server') = require(path.join(__dirname, 'mcp.cjs'));
      return serve(process.cwd());
    });

  addJsonCommand(
    program,
    'schema',
    'print a JSON Schema of the settings, for your editor',
    'heed schema > .heed/config.schema.json',
  ).action(() => print({ json: true }, buildJsonSchema(), ''));

  addJsonCommand(
    program,
    'plugin-dir',
    "print the plugin's folder",
    'claude --plugin-dir "$(heed plugin-dir)"',
  ).action((options: JsonFlag) => print(options, { pluginDir: pluginDir() }, pluginDir()));
}
