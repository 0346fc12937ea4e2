import path from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { loadSafeConfig } from '../../base/config/load';
import { requireOptedIn } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { describeImport } from '../../report/import';
import {
  addJsonCommand,
  currentProject,
  type JsonFlag,
  openIndex,
  parseSince,
  print,
  progressReporter,
  warn,
  warnOfProblems,
} from '../shared';

type ImportFlags = JsonFlag & {
  dryRun?: boolean;
  force?: boolean;
  match?: string;
  encoding?: string;
  since?: string;
};

export function addImportCommand(program: Command): void {
  addJsonCommand(
    program,
    'import <source...>',
    "bring in documents, folders, URLs, chats, review comments or heed's JSONL",
    'heed import ~/Downloads/handbook.pdf wiki/ https://example.com/api.html',
  )
    .option(
      '--since <date>',
      'with `reviews`: get review comments from this day on through gh: 2026-03-01, or 90d',
    )
    .option('--dry-run', 'say what would happen, and write nothing')
    .option('--force', 'overwrite docs that were edited here, and bring back deleted ones')
    .option('--match <text>', 'only documents and conversations with this in their title or source')
    .option('--encoding <name>', 'read text files in this encoding, such as shift_jis', parseEncoding)
    .action(async (sources: string[], options: ImportFlags) => {
      const project = currentProject();
      const dryRun = options.dryRun === true;
      requireOptedIn(project);
      if (sources.includes('-') && process.stdin.isTTY)
        throw new UsageError('`-` stands for JSONL on standard input. Pipe `heed export jsonl` into it.');
      if (options.since !== undefined && !sources.includes('reviews'))
        throw new UsageError('--since is for review comments: `heed import reviews --since 90d`.');
      const since = options.since === undefined ? undefined : parseSince(options.since);
      const { share } = loadSafeConfig(project).settings;
      const { importAll }: typeof import('../../features/import/import') = require(
        path.join(__dirname, 'import.cjs'),
      );
      const result = await importAll(project, sources, { ...options, since, onProgress: progressReporter() });

      const faults = result.results.filter(({ status }) => status === 'failed' || status === 'kept');
      // A name inside a zip, or a server's answer, must not be able to drive the terminal.
      for (const { source, message } of faults) warn(`${source}: ${message}`.replace(/\p{Cc}/gu, ' '));
      if (!dryRun && result.results.some(({ status }) => status === 'added' || status === 'updated'))
        warnOfProblems(openIndex(project).problems());
      print(options, { ...result, dryRun, share }, describeImport(result, share, dryRun));
      if (faults.length > 0) process.exitCode = 1;
    });
}

function parseEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new InvalidArgumentError('Name one such as utf-8, utf-16le, windows-1252, shift_jis or gbk.');
  }
}
