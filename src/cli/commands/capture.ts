import { type Command, Option } from 'commander';
import { CAPTURE_LISTENERS } from '../../api/capture-listeners';
import { loadConfig } from '../../base/config/load';
import { requireOptedIn } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { captureCommit, captureNew } from '../../core/capture/capture';
import { learnFromSessions, learnUnattended } from '../../core/capture/learn';
import { capturePast } from '../../core/capture/past';
import { openTranscript } from '../../core/transcripts/agents';
import { requireDistiller } from '../../features/distil/call';
import { distil } from '../../features/distil/distil';
import { formatPassages } from '../../features/distil/excerpt';
import { queuePastSessions } from '../../features/distil/past';
import { INSTRUCTIONS } from '../../features/distil/question';
import { createJob, enqueueSession, listOpenJobs } from '../../features/distil/queue';
import { distilStatus } from '../../features/distil/status';
import { keepInBackground } from '../../features/transcripts/queue';
import { describeCaptured, describeDistilled, describePastCapture } from '../../report/capture';
import { describeDistilStatus } from '../../report/text';
import { addJsonCommand, currentRepo, type JsonFlag, parseSince, print, progressReporter } from '../shared';

type DistilFlags = JsonFlag & { since?: string; retry?: boolean; dryRun?: boolean; background?: boolean };

export function addCaptureCommands(program: Command): void {
  addJsonCommand(
    program,
    'capture [commit]',
    'summarise new commits now, one named commit, or the past',
    'heed capture --since 30d',
  )
    .option('--since <date>', 'go through the sessions and your commits from this day on: 2026-03-01, or 30d')
    .addOption(new Option('--checklists').hideHelp())
    .action((revision: string | undefined, options: JsonFlag & { since?: string; checklists?: boolean }) => {
      if (revision && options.since !== undefined)
        throw new UsageError('Give a commit or --since, not both.');
      const project = currentRepo();
      if (options.checklists) return learnUnattended(project);
      if (options.since !== undefined) {
        const past = capturePast(project, CAPTURE_LISTENERS, parseSince(options.since), progressReporter());
        keepInBackground(project);
        return print(options, past, describePastCapture(past, loadConfig(project).settings.share));
      }
      const captured = revision
        ? [captureCommit(project, CAPTURE_LISTENERS, revision)]
        : captureNew(project, CAPTURE_LISTENERS);
      if (revision) keepInBackground(project);
      else learnFromSessions(project);
      print(options, { captured }, captured.map(describeCaptured).join('\n') || 'No new commits to capture.');
    });

  addJsonCommand(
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
      const project = currentRepo();
      const session = transcript === undefined ? undefined : openTranscript(transcript);
      if (options.dryRun) {
        const jobs = session ? [createJob(project, session)] : listOpenJobs(project);
        const inputs = jobs.map(({ passages }) => formatPassages(passages));
        const text = inputs.length > 0 ? [INSTRUCTIONS, ...inputs].join('\n\n---\n\n') : 'Nothing is queued.';
        return print(options, { instructions: INSTRUCTIONS, inputs }, text);
      }
      requireOptedIn(project);
      requireDistiller(project);
      if (options.since !== undefined)
        queuePastSessions(project, parseSince(options.since), progressReporter());
      const result = await distil(project, {
        ...options,
        only: session && enqueueSession(project, session).id,
      });
      const usage = distilStatus(project);
      const lines = [describeDistilled(result), usage && describeDistilStatus(usage)];
      print(options, { ...result, usage }, lines.join('\n'));
      if (result.failed) process.exitCode = 1;
    });
}
