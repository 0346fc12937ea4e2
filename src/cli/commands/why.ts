import { type Command, Option } from 'commander';
import { KINDS } from '../../core/entries/entry';
import { describeWhy, SHOWN } from '../../report/why';
import { apiHere, type Options, print, reporting, wholeNumber } from '../shared';

export function addWhyCommand(program: Command): void {
  reporting(
    program,
    'why [target]',
    'show the wisdom and the commits behind a file, line, commit, branch, entity or entry',
    'heed why src/price.ts:42',
  )
    .addOption(new Option('--kind <kind>', 'only this kind, and the commits that taught it').choices(KINDS))
    .option('--author <name>', 'only the work of this author, by part of a name or address')
    .option('--agent <name>', 'only work done with this agent')
    .option('--since <date>', 'only from this day on: 2026-03-01, or an age such as 30d')
    .option('--all', 'include superseded, resolved and disputed entries')
    .option('--limit <n>', `the most entries, and commits, to show (${SHOWN} as text)`, wholeNumber)
    .action((target: string | undefined, options: Options & { limit?: number }) => {
      const limit = options.limit ?? (options.json ? undefined : SHOWN);
      const answer = apiHere().why(target, { ...options, limit });
      print(options, answer, describeWhy(answer));
    });
}
