import { type Command, Option } from 'commander';
import { UsageError } from '../../base/util/errors';
import { BRIEF_BUDGET } from '../../core/inject/brief';
import { checkSummaries } from '../../features/check/summaries';
import { LINT_RULES, type LintRule } from '../../features/lint/fault';
import { lintAndFix } from '../../features/lint/fix';
import { lint } from '../../features/lint/lint';
import { annotateCheck, describeCheck, describeSummaryCheck } from '../../report/check';
import { annotateLint, describeLint } from '../../report/lint';
import {
  addJsonCommand,
  currentProject,
  currentRepo,
  type JsonFlag,
  openApi,
  openIndex,
  print,
} from '../shared';
import { checkAndJudge, type JudgeFlags } from './judge';

type CheckOptions = JudgeFlags & { summaries?: boolean; judge?: boolean };

export function addCheckCommands(program: Command): void {
  addJsonCommand(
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
      ).conflicts(['staged', 'branch', 'github', 'judge']),
    )
    .option('--judge', 'also have the model in your settings judge each decision; exits 3 if it cannot')
    .option('--dry-run', 'with --judge, print what would be sent, and send nothing')
    .action((range: string | undefined, options: CheckOptions) => {
      const project = currentRepo();
      if (options.judge) return checkAndJudge(project, range, options);
      if (options.dryRun)
        throw new UsageError('--dry-run goes with --judge. Without it, check sends nothing.');
      if (options.summaries) {
        if (range === undefined) throw new UsageError('--summaries needs a range, such as main..HEAD.');
        const result = checkSummaries(project, openIndex(project), range);
        print(options, result, describeSummaryCheck(result));
        if (!result.ok) process.exitCode = 1;
        return;
      }
      const result = openApi(project).check({ ...options, range });
      print(options, result, options.github ? annotateCheck(result) : describeCheck(result));
      if (!result.ok) process.exitCode = 1;
    });

  addJsonCommand(program, 'lint', 'find faults in the entries themselves', 'heed lint --skip stale')
    .option('--fix', 'mend, in .heed/, what has only one right answer')
    .addOption(new Option('--skip <rules...>', 'leave these out').choices(LINT_RULES))
    .addOption(new Option('--github', 'print GitHub Actions annotations').conflicts('json'))
    .action((options: JsonFlag & { fix?: boolean; skip?: LintRule[]; github?: boolean }) => {
      const project = currentProject();
      const settings = { skip: options.skip ?? [], briefBudget: BRIEF_BUDGET };
      const result = (options.fix ? lintAndFix : lint)(project, openIndex(project), settings);
      print(options, result, options.github ? annotateLint(result) : describeLint(result));
      if (!result.ok) process.exitCode = 1;
    });
}
