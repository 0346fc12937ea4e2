import path from 'node:path';
import type { Command } from 'commander';
import { requireAllowedPath } from '../../base/git/guard';
import { UsageError } from '../../base/util/errors';
import { formatCount } from '../../base/util/text';
import { exportAgentTrace } from '../../features/export/agent-trace';
import { exportJsonl, formatJsonl, writeJsonl } from '../../features/export/jsonl';
import { buildPrDigest, formatPrDigest } from '../../features/export/pr';
import { exportTrailers } from '../../features/export/trailers';
import { good, warning } from '../../report/style';
import {
  addJsonCommand,
  currentProject,
  currentRepo,
  type JsonFlag,
  openIndex,
  print,
  warn,
  withExample,
} from '../shared';
import { addRuleExports } from './export-rules';

export function addExportCommands(program: Command): void {
  const exports = program
    .command('export')
    .description("write what heed knows in another tool's form")
    .helpCommand(false);
  withExample(exports, 'heed export agents-md --check');
  addRuleExports(exports);
  addHistoryExports(exports);
  addJsonlExport(exports);
}

function addHistoryExports(exports: Command): void {
  addJsonCommand(
    exports,
    'pr <range>',
    'print a digest for a pull request, as markdown',
    'heed export pr main..HEAD',
  ).action((range: string, options: JsonFlag) => {
    const project = currentRepo();
    const digest = buildPrDigest(project, openIndex(project), range);
    print(options, digest, formatPrDigest(digest));
  });

  addJsonCommand(
    exports,
    'trailers <range>',
    "print the range's wisdom and checks as trailers for a commit message",
    'git commit -m "Round once" -m "$(heed export trailers main..rounding)"',
  ).action((range: string, options: JsonFlag) => {
    const project = currentRepo();
    const trailers = exportTrailers(project, openIndex(project), range);
    if (options.json || trailers.length > 0) print(options, { trailers }, trailers.join('\n'));
  });

  addJsonCommand(
    exports,
    'agent-trace [range]',
    'print who wrote which lines as Agent Trace records, one on each line',
    'heed export agent-trace main..HEAD > traces.jsonl',
  ).action((range: string | undefined, options: JsonFlag) => {
    const project = currentRepo();
    const records = exportAgentTrace(project, openIndex(project), range);
    if (options.json || records.length > 0)
      print(options, { records }, records.map((record) => JSON.stringify(record)).join('\n'));
    else warn('No commit here has a summary with attribution.');
  });
}

function addJsonlExport(exports: Command): void {
  addJsonCommand(
    exports,
    'jsonl',
    'print the whole store, one file on each line, for `heed import`',
    'heed export jsonl --output heed.jsonl',
  )
    .option('-o, --output <file>', 'write to this file')
    .option('--check', 'write nothing, and fail if that file is out of date')
    .action((options: JsonFlag & { output?: string; check?: boolean }) => {
      const { output, check = false } = options;
      if (check && !output) throw new UsageError('--check needs the file to check. Name it with --output.');
      const { lines, leftOut } = exportJsonl(currentProject());
      for (const { file, reason } of leftOut) warn(`${file} is left out: ${reason}.`);
      if (!output) {
        if (options.json) print(options, { lines, leftOut }, '');
        else process.stdout.write(formatJsonl(lines));
        return;
      }
      requireAllowedPath(currentProject(), path.resolve(output), 'person');
      const changed = writeJsonl(output, formatJsonl(lines), check);
      const news = check
        ? `${output} is ${warning('out of date')}. Run \`heed export jsonl --output ${output}\`.`
        : `${good('Wrote')} ${formatCount(lines.length, 'file')} to ${output}.`;
      const result = { file: output, files: lines.length, changed, leftOut };
      print(options, result, changed ? news : `${output} is ${good('up to date')}.`);
      if (check && changed) process.exitCode = 1;
    });
}
