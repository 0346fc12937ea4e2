/* Has a model read queued sessions, and records the entries it proposes if the transcript supports them. */
import { loadSafeConfig } from '../../base/config/load';
import { SHARE_DESCRIPTIONS } from '../../base/config/settings';
import { findOnHead, readCommit } from '../../base/git/commits';
import { operationInProgress } from '../../base/git/work-tree';
import { leaveNotice } from '../../base/project/notices';
import { clonePath, type GitProject, requireOptedIn } from '../../base/project/project';
import { DAY_MS } from '../../base/project/prune';
import { HeedError } from '../../base/util/errors';
import { acquireLock, BusyError } from '../../base/util/lock';
import { formatCount } from '../../base/util/text';
import type { NewEntry } from '../../core/store/input';
import { isUsablePath } from '../../core/store/missing-scope';
import { type RecordResult, recordEntries } from '../../core/store/record';
import { WorkTree } from '../../core/store/tree';
import { noteDistilled, refuseDistilledBefore } from './already-distilled';
import { callModel, type StopReason } from './call';
import { checkProposal, describeRejection } from './proposal';
import { redactStrings } from './question';
import { type DistilJob, isGivenUp, listOpenJobs, MAX_ATTEMPTS, readJob, saveJob } from './queue';
import { askAboutSession, MAX_ENTRIES } from './session-question';

export interface DistilResult extends StopReason, Pick<RecordResult, 'recorded' | 'rejected'> {
  /** How many jobs were finished. */
  done: number;
  /** Why the one job that was asked for was not tried. */
  skipped?: string;
}

interface DistilOptions {
  /** Nobody is watching, so results are left as a notice, and no call is made soon after a failure. */
  background?: boolean;
  /** Also tries the jobs that have failed too often. */
  retry?: boolean;
  /** The id of the only job to run. */
  only?: string;
}

/** How long a job waits for its branch. By then its commit has most likely been squashed away for good. */
const BRANCH_WAIT_MS = 7 * DAY_MS;

/** Works through the queue, one call at a time on this machine, until the day's cap or the first failure. */
export async function distil(project: GitProject, options: DistilOptions = {}): Promise<DistilResult> {
  requireOptedIn(project);
  const result: DistilResult = { done: 0, recorded: [], rejected: [], failed: false };
  const inClone = acquireLock(clonePath(project, 'distil.lock'));
  if (!inClone) throw new BusyError('Another heed process is distilling here, and will see to the queue.');
  try {
    const tried = new Set<string>();
    const isDue = (job: DistilJob): boolean =>
      !tried.has(job.id) &&
      (options.only ?? job.id) === job.id &&
      (options.retry || !isGivenUp(job)) &&
      canRunNow(project, job);
    while (!result.stopped) {
      const job = listOpenJobs(project).find(isDue);
      if (!job) break;
      tried.add(job.id);
      if (!job.answer)
        Object.assign(result, await requestAnswer(project, job, options.background, inClone.renew));
      if (job.answer && canRunNow(project, job)) recordAnswer(project, job, result);
    }
    if (options.only && tried.size === 0)
      result.skipped = explainSkip(project, readJob(project, options.only));
  } finally {
    inClone.release();
  }
  if (options.background && result.recorded.length > 0) {
    const { share } = loadSafeConfig(project).settings;
    const message = `distilled ${formatCount(result.recorded.length, 'entry')} ${SHARE_DESCRIPTIONS[share]}`;
    leaveNotice(project, 'distilled', message);
  }
  return result;
}

/** Stores the model's answer in the job, or says why not. */
function requestAnswer(
  project: GitProject,
  job: DistilJob,
  background: boolean | undefined,
  whileWaiting: () => void,
): Promise<StopReason> {
  return callModel(project, {
    background,
    whileWaiting,
    start() {
      job.attempts++;
      saveJob(project, job);
      return askAboutSession(job.passages);
    },
    finish(list) {
      job.answer = redactStrings(project, list);
      saveJob(project, job);
    },
  });
}

function explainSkip(project: GitProject, job: DistilJob | undefined): string {
  if (!job) return 'This transcript holds nothing to distil.';
  if (job.done) return 'This transcript is already distilled.';
  if (operationInProgress(project) === 'rebase') return 'This transcript waits until the rebase is over.';
  return canRunNow(project, job)
    ? `This transcript was given up after ${MAX_ATTEMPTS} failures. Add --retry to try it again.`
    : `This transcript waits for a branch with commit ${job.commit?.slice(0, 7)} to be checked out.`;
}

/** A commit's job waits until its branch is checked out, and every job waits for a rebase to end. */
function canRunNow(project: GitProject, { commit, queued }: DistilJob): boolean {
  if (operationInProgress(project) === 'rebase') return false;
  return !commit || Date.now() - queued > BRANCH_WAIT_MS || findOnHead(project.root, commit) !== undefined;
}

/** Records the job's answer. This is safe to repeat, since `record` rejects what it already has. */
function recordAnswer(project: GitProject, job: DistilJob, result: DistilResult): void {
  const entries: NewEntry[] = [];
  const commit = job.commit && findOnHead(project.root, job.commit);
  const changed = commit ? readCommit(project.root, commit).files : [];
  const tree = new WorkTree(project);
  for (const given of job.answer ?? []) {
    try {
      if (entries.length === MAX_ENTRIES)
        throw new HeedError('too-large', `only ${MAX_ENTRIES} entries are kept from one call.`);
      const entry = checkProposal(given, job.passages, 'transcript');
      refuseDistilledBefore(project, entry);
      // Nobody is there to correct a path, and the file may have gone since the session.
      const paths = entry.paths?.filter((item) => isUsablePath(project, tree, item, changed));
      entries.push({ ...entry, paths });
    } catch (error) {
      result.rejected.push(describeRejection(given, error));
    }
  }
  if (entries.length > 0) {
    const author = {
      origin: 'distilled',
      session: job.session,
      created: new Date(job.at).toISOString().slice(0, 10),
      // Each quote has already been found in the excerpt, which outlives the transcript.
      checkEvidence: () => true,
    } as const;
    const { recorded, rejected } = recordEntries(project, { commit, entries }, author);
    noteDistilled(project, entries, recorded);
    result.recorded.push(...recorded);
    result.rejected.push(...rejected);
  }
  saveJob(project, { ...job, done: true });
  result.done++;
}
