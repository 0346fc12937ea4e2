import type { GitProject } from '../../base/project/project';
import { checkChange } from '../../features/check/check';
import { chooseSides } from '../../features/check/sides';
import { judgeChange, listJudgeQuestions } from '../../features/judge/judge';
import { JUDGE_INSTRUCTIONS } from '../../features/judge/question';
import { annotateCheck, describeCheck } from '../../report/check';
import { annotateJudgement, describeJudgement } from '../../report/judge';
import { type JsonFlag, openIndex, print, progressReporter } from '../shared';
import { printQuestions } from './model';

export interface JudgeFlags extends JsonFlag {
  staged?: boolean;
  branch?: boolean;
  github?: boolean;
  dryRun?: boolean;
}

/** The exit code when nothing was found, but not all was judged. CI can then tell an outage from a finding. */
const INCOMPLETE = 3;

/** Runs `heed check --judge`: the usual check, with verdicts in place of its list of decisions. */
export async function checkAndJudge(
  project: GitProject,
  range: string | undefined,
  flags: JudgeFlags,
): Promise<void> {
  const sides = chooseSides(project, { ...flags, range });
  const index = openIndex(project);
  const check = checkChange(project.root, index, sides);
  const change = { project, index, sides, check };
  if (flags.dryRun) return printQuestions(flags, project, JUDGE_INSTRUCTIONS, listJudgeQuestions(change));

  const judge = await judgeChange(change, progressReporter());
  const has = (word: string): boolean => judge.verdicts.some(({ verdict }) => verdict === word);
  if (!check.ok || has('broken')) process.exitCode = 1;
  else if (judge.stopped || has('unjudged')) process.exitCode = INCOMPLETE;
  const rest = { ...check, decisions: [] };
  const text = flags.github
    ? `${annotateCheck(rest)}\n${annotateJudgement(judge)}`
    : `${describeCheck(rest)}\n\n${describeJudgement(judge)}`;
  print(flags, { ...check, ok: !process.exitCode, judge }, text);
}
