import path from 'node:path';
import type { Command } from 'commander';
import { requireAllowed } from '../../base/git/guard';
import { UsageError } from '../../base/util/errors';
import { count } from '../../base/util/text';
import { exportJsonl, formatJsonl, writeJsonl } from '../../features/export/jsonl';
import { good, warning } from '../../report/style';
import { here, type Options, print, reporting, warn } from '../shared';

export function addJsonlExport(exports: Command): void {
  reporting(
    exports,
    'jsonl',
    'print the whole store, one file on each line, for `heed import`',
    'heed export jsonl --output heed.jsonl',
  )
    .option('-o, --output <file>', 'write to this file')
    .option('--check', 'write nothing, and fail if that file is out of date')
    .action((options: Options & { output?: string; check?: boolean }) => {
      const { output, check = false } = options;
      if (check && !output) throw new UsageError('--check needs the file to check. Name it with --output.');
      const { lines, leftOut } = exportJsonl(here());
      for (const { file, reason } of leftOut) warn(`${file} is left out: ${reason}.`);
      if (!output) {
        if (options.json) print(options, { lines, leftOut }, '');
        else process.stdout.write(formatJsonl(lines));
        return;
      }
      requireAllowed(here(), path.resolve(output), 'person');
      const changed = writeJsonl(output, formatJsonl(lines), check);
      const news = check
        ? `${output} is ${warning('out of date')}. Run \`heed export jsonl --output ${output}\`.`
        : `${good('Wrote')} ${count(lines.length, 'file')} to ${output}.`;
      print(
        options,
        { file: output, files: lines.length, changed, leftOut },
        changed ? news : `${output} is ${good('up to date')}.`,
      );
      if (check && changed) process.exitCode = 1;
    });
}
