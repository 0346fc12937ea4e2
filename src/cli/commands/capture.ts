import { type Command, Option } from 'commander';
import { CAPTURE_LISTENERS } from '../../api/capture-listeners';
import { loadConfig } from '../../base/config/load';
import { type GitProject, requireOptedIn } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { captureCommit, captureNew } from '../../core/capture/capture';
import { learnFromSessions, learnUnattended } from '../../core/capture/learn';
import { capturePast } from '../../core/capture/past';
import { openTranscript } from '../../core/transcripts/agents';
import { requireDistiller } from '../../features/distil/call';
import { COMMIT_INSTRUCTIONS } from '../../features/distil/commit-question';
import { distilCommits, listCommitQuestions } from '../../features/distil/commits';
import { distil } from '../../features/distil/distil';
import { queuePastSessions } from '../../features/distil/past';
import { createJob, enqueueSession, listOpenJobs } from '../../features/distil/queue';
import { askAboutSession, SESSION_INSTRUCTIONS } from '../../features/distil/session-question';
import { keepInBackground } from '../../features/transcripts/queue';
import { describeCaptured, describeDistilled, describePastCapture } from '../../report/capture';
import { describeDistilledCommits } from '../../report/distil-commits';
import {
  addJsonCommand,
  currentRepo,
  type JsonFlag,
  openIndex,
  parseSince,
  print,
  progressReporter,
} from '../shared';
import { printQuestions, printWithUsage } from './model';

type DistilFlags = JsonFlag & {
  since?: string;
  commits?: string;
  retry?: boolean;
  dryRun?: boolean;
  background?: boolean;
};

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
    'have the model in your settings turn queued work, one transcript or commits into wisdom',
    'heed distil --since 30d',
  )
    .option('--since <date>', 'first queue the past sessions that have a moment')
    .addOption(
      new Option(
        '--commits <range>',
        'instead, draft wisdom from the commits that have no session',
      ).conflicts('since'),
    )
    .option('--retry', 'also try the work that has failed three times')
    .addOption(new Option('--dry-run', 'print what would be sent, and send nothing').conflicts('since'))
    .addOption(new Option('--background').hideHelp())
    .action(async (transcript: string | undefined, options: DistilFlags) => {
      const project = currentRepo();
      if (options.commits !== undefined) {
        if (transcript !== undefined) throw new UsageError('Give a transcript or --commits, not both.');
        return distilRange(project, options.commits, options);
      }
      const session = transcript === undefined ? undefined : openTranscript(transcript);
      if (options.dryRun) {
        const jobs = session ? [createJob(project, session)] : listOpenJobs(project);
        return printQuestions(
          options,
          project,
          SESSION_INSTRUCTIONS,
          jobs.map(({ passages }) => askAboutSession(passages)),
        );
      }
      requireOptedIn(project);
      requireDistiller(project);
      if (options.since !== undefined)
        queuePastSessions(project, parseSince(options.since), progressReporter());
      const result = await distil(project, {
        ...options,
        only: session && enqueueSession(project, session).id,
      });
      printWithUsage(options, project, result, describeDistilled(result));
    });
}

async function distilRange(project: GitProject, range: string, flags: DistilFlags): Promise<void> {
  const index = openIndex(project);
  const options = { range, retry: flags.retry };
  if (flags.dryRun)
    return printQuestions(flags, project, COMMIT_INSTRUCTIONS, listCommitQuestions(project, index, options));
  const result = await distilCommits(project, index, options, progressReporter());
  printWithUsage(flags, project, result, describeDistilledCommits(result));
}
