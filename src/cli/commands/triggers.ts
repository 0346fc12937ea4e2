import type { Command } from 'commander';
import type { Pending } from '../../features/triggers/pending';
import { listPending } from '../../features/triggers/pending';
import { setTriggers } from '../../features/triggers/triggers';
import { writeTriggers } from '../../features/triggers/write';
import { describePending, describeSetResult } from '../../report/triggers';
import {
  addJsonCommand,
  currentRepo,
  type JsonFlag,
  openApi,
  parseCount,
  print,
  progressReporter,
  readStdinJson,
  warn,
  warnOfProblems,
  withExample,
} from '../shared';

/** The triggers of a large store come to several megabytes. */
const MAX_INPUT_MB = 8;

type PendingFlags = JsonFlag & { limit?: number };

function findPending(under: string | undefined, { limit }: PendingFlags): Pending {
  const api = openApi();
  const index = api.openIndex();
  warnOfProblems(index.problems());
  return listPending(api.project, index, { limit, under: under && api.resolveEntryName(under) });
}

export function addTriggersCommands(program: Command): void {
  const triggers = withExample(
    program.command('triggers').description('mark the moments at which the sections of your rules apply'),
    'heed triggers pending CLAUDE.md',
  );

  addJsonCommand(
    triggers,
    'pending [path]',
    'list the sections that have no triggers, most used first',
    'heed triggers pending --limit 10 --json',
  )
    .option('--limit <n>', 'the most sections to list', parseCount)
    .action((under: string | undefined, options: PendingFlags) => {
      const pending = findPending(under, options);
      print(options, pending, describePending(pending));
    });

  addJsonCommand(
    triggers,
    'set',
    'check and store triggers, from JSON on stdin',
    'heed triggers set < triggers.json',
  ).action(async (options: JsonFlag) => {
    const input = await readStdinJson(
      'Pipe in {"sections": [{"file", "startLine", "when", "keywords"}]}.',
      MAX_INPUT_MB,
    );
    const api = openApi();
    const result = setTriggers(api.project, input, (file) => api.resolveEntryName(file));
    print(options, result, describeSetResult(result));
    if (result.rejected.length > 0) process.exitCode = 1;
  });

  addJsonCommand(
    triggers,
    'write [path]',
    'have the model in your settings write the pending triggers',
    'heed triggers write --limit 40',
  )
    .option('--limit <n>', 'the most sections to write them for', parseCount)
    .action(async (under: string | undefined, options: PendingFlags) => {
      const result = await writeTriggers(currentRepo(), findPending(under, options), progressReporter());
      print(options, result, describeSetResult(result, 'Those expressions were left out.'));
      warn(result.stopped);
      if (result.failed) process.exitCode = 1;
    });
}
