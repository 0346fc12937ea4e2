import { type Command, Option } from 'commander';
import { uncommittedSides } from '../../base/git/change';
import type { Sides } from '../../base/git/versions';
import type { GitProject } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { branchPoint, endsOf } from '../../core/history/range';
import { BRIEF_BUDGET } from '../../core/inject/brief';
import { checkChange } from '../../features/check/check';
import { checkSummaries } from '../../features/check/summaries';
import { type LintRule, RULES } from '../../features/lint/fault';
import { lintAndFix } from '../../features/lint/fix';
import { lint } from '../../features/lint/lint';
import { annotateCheck, describeCheck, describeSummaryCheck } from '../../report/check';
import { annotateLint, describeLint } from '../../report/lint';
import { indexOf } from '../indexing';
import { here, type Options, print, reporting, repositoryHere } from '../shared';

interface CheckOptions extends Options {
  staged?: boolean;
  branch?: boolean;
  github?: boolean;
  summaries?: boolean;
}

export function addCheckCommands(program: Command): void {
  program.commandsGroup('Keep true:');

  reporting(
    program,
    'check [range]',
    'check uncommitted changes, or a range of commits, against the entries',
    'heed check main..HEAD',
  )
    .option('--staged', 'only what is staged, for a pre-commit hook')
    .addOption(
      new Option('--branch', 'all since this branch left the default one, committed or not').conflicts(
        'staged',
      ),
    )
    .addOption(new Option('--github', 'print GitHub Actions annotations').conflicts('json'))
    .addOption(
      new Option(
        '--summaries',
        'instead, fail if a commit that names an agent as author or co-author has no summary',
      ).conflicts(['staged', 'branch', 'github']),
    )
    .action((range: string | undefined, options: CheckOptions) => {
      const project = repositoryHere();
      if (options.summaries) {
        if (range === undefined) throw new UsageError('--summaries needs a range, such as main..HEAD.');
        const result = checkSummaries(project, indexOf(project), range);
        print(options, result, describeSummaryCheck(result));
        if (!result.ok) process.exitCode = 1;
        return;
      }
      const sides = sidesOf(project, range, options);
      const result = checkChange(project.root, indexOf(project), sides);
      print(options, result, options.github ? annotateCheck(result) : describeCheck(result));
      if (!result.ok) process.exitCode = 1;
    });

  reporting(program, 'lint', 'find faults in the entries themselves', 'heed lint --skip stale')
    .option('--fix', 'mend, in .heed/, what has only one right answer')
    .addOption(new Option('--skip <rules...>', 'leave these out').choices(RULES))
    .addOption(new Option('--github', 'print GitHub Actions annotations').conflicts('json'))
    .action((options: Options & { fix?: boolean; skip?: LintRule[]; github?: boolean }) => {
      const project = here();
      const settings = { skip: options.skip ?? [], briefBudget: BRIEF_BUDGET };
      const result = (options.fix ? lintAndFix : lint)(project, indexOf(project), settings);
      print(options, result, options.github ? annotateLint(result) : describeLint(result));
      if (!result.ok) process.exitCode = 1;
    });
}

function sidesOf(project: GitProject, range: string | undefined, { staged, branch }: CheckOptions): Sides {
  if (range === undefined) {
    const sides = uncommittedSides(project, staged ? 'staged' : 'work tree');
    return branch ? { ...sides, base: branchPoint(project) } : sides;
  }
  if (staged || branch) throw new UsageError(`Give a range or --${staged ? 'staged' : 'branch'}, not both.`);
  const { base, tip } = endsOf(project, range);
  return { base, tip: { commit: tip } };
}
