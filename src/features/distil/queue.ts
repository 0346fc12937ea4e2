import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { loadConfig } from '../../base/config/load';
import { clonePath, type GitProject } from '../../base/project/project';
import { KEEP_MS, pruneFolder } from '../../base/project/prune';
import { writeJson } from '../../base/util/files';
import { startDetached } from '../../base/util/plugin';
import { readState, readStateFolder } from '../../base/util/state';
import { deriveId } from '../../core/entries/id';
import type { Session } from '../../core/transcripts/session';
import { buildSessionExcerpt, passageSchema } from './excerpt';
import { mayCallInBackground } from './usage';

/** A part of a session that waits for the model. It holds its own text, so it outlives the transcript. */
const jobSchema = z.object({
  id: z.string(),
  session: z.string(),
  queued: z.number(),
  /** When the session's work was done. */
  at: z.number(),
  commit: z.string().optional(),
  passages: z.array(passageSchema),
  attempts: z.number(),
  /** The answer is saved as soon as it comes, so that a crash does not mean paying for it twice. */
  answer: z.array(z.unknown()).optional(),
  done: z.literal(true).optional(),
});

export type DistilJob = z.infer<typeof jobSchema>;

export const MAX_ATTEMPTS = 3;

const jobsFolder = (project: GitProject): string => clonePath(project, 'distil');
const jobFile = (project: GitProject, id: string): string => path.join(jobsFolder(project), `${id}.json`);

export function createJob(project: GitProject, session: Session, commit?: string): DistilJob {
  const times = [session.events[0]?.at, session.events.at(-1)?.at];
  return {
    id: deriveId('distil', session.id, String(times)),
    session: session.id,
    queued: Date.now(),
    at: (!session.untimed && times[1]) || Date.now(),
    commit,
    passages: buildSessionExcerpt(project, session.events),
    attempts: 0,
  };
}

/** Queues a job, unless the same part of the session has been queued before. */
export function enqueueSession(project: GitProject, session: Session, commit?: string): DistilJob {
  const job = createJob(project, session, commit);
  if (job.passages.length > 0 && !fs.existsSync(jobFile(project, job.id))) saveJob(project, job);
  return job;
}

export function readJob(project: GitProject, id: string): DistilJob | undefined {
  return readState(jobFile(project, id), jobSchema);
}

export function saveJob(project: GitProject, job: DistilJob): void {
  writeJson(jobFile(project, job.id), job.done ? { ...job, passages: [], answer: undefined } : job);
}

function readJobs(project: GitProject): DistilJob[] {
  return readStateFolder(jobsFolder(project), jobSchema);
}

/** Lists unfinished jobs, by fewest failures and then by latest work. */
export function listOpenJobs(project: GitProject): DistilJob[] {
  return readJobs(project)
    .filter(({ done }) => !done)
    .sort((a, b) => a.attempts - b.attempts || b.at - a.at);
}

export const isGivenUp = ({ attempts, answer }: DistilJob): boolean => attempts >= MAX_ATTEMPTS && !answer;

export function queuedSessions(project: GitProject): Set<string> {
  return new Set(readJobs(project).map(({ session }) => session));
}

export function pruneQueue(project: GitProject): void {
  pruneFolder(project, jobsFolder(project), 3 * KEEP_MS);
}

export function distilInBackground(project: GitProject): void {
  const { distil } = loadConfig(project);
  if (distil && mayCallInBackground(distil) && !listOpenJobs(project).every(isGivenUp))
    startDetached(project.root, ['distil', '--background']);
}
