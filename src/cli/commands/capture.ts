import { type Command, Option } from 'commander';
import { CAPTURE_LISTENERS } from '../../api/capture-listeners';
import { loadConfig } from '../../base/config/load';
import { requireOptedIn } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { captureCommit, captureNew } from '../../core/capture/capture';
import { learnFromSessions, learnUnattended } from '../../core/capture/learn';
import { capturePast } from '../../core/capture/past';
import { dayOf } from '../../core/search/filters';
import { openTranscript } from '../../core/transcripts/agents';
import { requireDistiller } from '../../features/distil/call';
import { distil } from '../../features/distil/distil';
import { asInput } from '../../features/distil/excerpt';
import { queuePast } from '../../features/distil/past';
import { INSTRUCTIONS } from '../../features/distil/question';
import { enqueue, jobOf, openJobs } from '../../features/distil/queue';
import { distilStatus } from '../../features/distil/status';
import { keepInBackground } from '../../features/transcripts/queue';
import { describeCaptured, describeDistilled, describePast } from '../../report/capture';
import { describeDistilStatus } from '../../report/text';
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
        const past = capturePast(project, CAPTURE_LISTENERS, startOf(options.since), progressReporter());
        keepInBackground(project);
        return print(options, past, describePast(past, loadConfig(project).settings.share));
      }
      const captured = revision
        ? [captureCommit(project, CAPTURE_LISTENERS, revision)]
        : captureNew(project, CAPTURE_LISTENERS);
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
        const jobs = session ? [jobOf(project, session)] : openJobs(project);
        const inputs = jobs.map(({ passages }) => asInput(passages));
        const text = inputs.length > 0 ? [INSTRUCTIONS, ...inputs].join('\n\n---\n\n') : 'Nothing is queued.';
        return print(options, { instructions: INSTRUCTIONS, inputs }, text);
      }
      requireOptedIn(project);
      requireDistiller(project);
      if (options.since !== undefined) queuePast(project, startOf(options.since), progressReporter());
      const result = await distil(project, { ...options, only: session && enqueue(project, session).id });
      const usage = distilStatus(project);
      const lines = [describeDistilled(result), usage && describeDistilStatus(usage)];
      print(options, { ...result, usage }, lines.join('\n'));
      if (result.failed) process.exitCode = 1;
    });
}
