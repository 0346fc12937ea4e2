import { type Command, Option } from 'commander';
import { captureCommit, captureNew } from '../../capture/capture';
import { learnFromSessions, learnUnattended } from '../../capture/learn';
import { capturePast, queuePast } from '../../capture/past';
import { loadConfig } from '../../config/load';
import { requireDistiller } from '../../distil/call';
import { distil } from '../../distil/distil';
import { asInput } from '../../distil/excerpt';
import { INSTRUCTIONS } from '../../distil/question';
import { enqueue, jobOf, openJobs } from '../../distil/queue';
import { distilStatus } from '../../distil/status';
import { keepInBackground } from '../../notes/queue';
import { describeCaptured, describeDistilled, describePast } from '../../report/capture';
import { describeDistilStatus } from '../../report/text';
import { dayOf } from '../../search/filters';
import { UsageError } from '../../state/errors';
import { requireOptedIn } from '../../state/project';
import { openTranscript } from '../../transcripts/agents';
import { type Options, print, progressReporter, reporting, repositoryHere } from '../shared';

type DistilFlags = Options & { since?: string; retry?: boolean; dryRun?: boolean; background?: boolean };

const startOf = (date: string): number => Date.parse(dayOf(date));

export function addCaptureCommands(program: Command): void {
  reporting(
    program,
    'capture [commit]',
    'summarise new commits now, one named commit, or the past',
    'heed capture --since 30d',
  )
    .option('--since <date>', 'go through the sessions and your commits from this day on: 2026-03-01, or 30d')
    .addOption(new Option('--checklists').hideHelp())
    .action((revision: string | undefined, options: Options & { since?: string; checklists?: boolean }) => {
      if (revision && options.since !== undefined)
        throw new UsageError('Give a commit or --since, not both.');
      const project = repositoryHere();
      if (options.checklists) return learnUnattended(project);
      if (options.since !== undefined) {
        const past = capturePast(project, startOf(options.since), progressReporter());
        keepInBackground(project);
        return print(options, past, describePast(past, loadConfig(project).settings.share));
      }
      const captured = revision ? [captureCommit(project, revision)] : captureNew(project);
      if (revision) keepInBackground(project);
      else learnFromSessions(project);
      print(options, { captured }, captured.map(describeCaptured).join('\n') || 'No new commits to capture.');
    });

  reporting(
    program,
    'distil [transcript]',
    'have the model in your settings turn queued work, or one transcript, into wisdom',
    'heed distil --since 30d',
  )
    .option('--since <date>', 'first queue the past sessions that have a moment')
    .option('--retry', 'also try the work that has failed three times')
    .addOption(new Option('--dry-run', 'print what would be sent, and send nothing').conflicts('since'))
    .addOption(new Option('--background').hideHelp())
    .action(async (transcript: string | undefined, options: DistilFlags) => {
      const project = repositoryHere();
      const session = transcript === undefined ? undefined : openTranscript(transcript);
      if (options.dryRun) {
        const inputs = (session ? [jobOf(project, session)] : openJobs(project)).map(({ passages }) =>
          asInput(passages),
        );
        const text = inputs.length > 0 ? [INSTRUCTIONS, ...inputs].join('\n\n---\n\n') : 'Nothing is queued.';
        return print(options, { instructions: INSTRUCTIONS, inputs }, text);
      }
      requireOptedIn(project);
      requireDistiller(project);
      if (options.since !== undefined) queuePast(project, startOf(options.since), progressReporter());
      const result = await distil(project, { ...options, only: session && enqueue(project, session).id });
      const usage = distilStatus(project);
      print(
        options,
        { ...result, usage },
        [describeDistilled(result), usage && describeDistilStatus(usage)].join('\n'),
      );
      if (result.failed) process.exitCode = 1;
    });
}
