/* What the commands that call the person's model print alike. */
import type { GitProject, Project } from '../../base/project/project';
import type { StopReason } from '../../features/distil/call';
import { type ModelQuestion, toRequest } from '../../features/distil/question';
import { distilStatus } from '../../features/distil/status';
import { describeDistilStatus, joinPresent } from '../../report/text';
import { type JsonFlag, print } from '../shared';

/** Prints one job's instructions, and the input of each call exactly as the model would get it. */
export function printQuestions(
  flags: JsonFlag,
  project: Project,
  instructions: string,
  questions: ModelQuestion[],
): void {
  const inputs = questions.map((question) => toRequest(project, question).input);
  const text = inputs.length > 0 ? [instructions, ...inputs].join('\n\n---\n\n') : 'Nothing would be sent.';
  print(flags, { instructions, inputs }, text);
}

/** Prints a job's result and the day's spending. A call that failed makes the command fail, and the cap does not. */
export function printWithUsage(flags: JsonFlag, project: GitProject, result: StopReason, text: string): void {
  const usage = distilStatus(project);
  print(flags, { ...result, usage }, joinPresent('\n', [text, usage && describeDistilStatus(usage)]));
  if (result.failed) process.exitCode = 1;
}
