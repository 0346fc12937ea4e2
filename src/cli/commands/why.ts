import { type Command, Option } from 'commander';
import type { Project } from '../../base/project/project';
import { KINDS } from '../../core/entries/entry';
import type { Index } from '../../core/index/reader';
import { answerWhy, askWhy, type WhyOptions } from '../../features/why/why';
import { describeWhy, SHOWN } from '../../report/why';
import { type Options, print, reporting, repositoryHere, warnOfProblems, wholeNumber } from '../shared';

/** `ahead` settles when git has answered what it was asked early. */
export function addWhyCommand(
  program: Command,
  indexOf: (project: Project) => Index,
  ahead?: Promise<void>,
): void {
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
    .action(async (target: string | undefined, options: Options & WhyOptions) => {
      const project = repositoryHere();
      const limit = options.limit ?? (options.json ? undefined : SHOWN);
      const index = indexOf(project);
      warnOfProblems(index);
      const question = askWhy(project, index, process.cwd(), target);
      await ahead;
      const answer = answerWhy(project, question, { ...options, limit });
      print(options, answer, describeWhy(answer));
    });
}
