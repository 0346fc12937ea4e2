import fs from 'node:fs';
import path from 'node:path';
import { loadConfig } from '../config/load';
import { readJsonFolder, writeJson } from '../state/files';
import { startDetached } from '../state/plugin';
import { clonePath, type GitProject } from '../state/project';
import { removeOwn } from '../state/remove';
import type { Located, Session } from '../transcripts/session';

/** A summarised commit whose transcripts are still to be kept. It holds none of their text. */
export interface Job {
  commit: string;
  summary: string;
  /** The commit that it took the place of. */
  replaces?: string;
  sessions: { located: Located; until: number }[];
  queued: number;
}

export const queueFolder = (project: GitProject): string => clonePath(project, 'transcripts');

const fileOf = (project: GitProject, commit: string): string =>
  path.join(queueFolder(project), `${commit}.json`);

/** `links` hold each session up to the commit, and `found` says where they are. */
export function keepLater(
  project: GitProject,
  job: Pick<Job, 'commit' | 'summary' | 'replaces'>,
  links: { session: Session }[],
  found: Located[],
): void {
  if (loadConfig(project).transcripts === 'off') return;
  const sessions = links.flatMap(({ session }) => {
    const located = found.find(({ id }) => id === session.id);
    return located ? [{ located, until: session.events.at(-1)?.at ?? 0 }] : [];
  });
  writeJson(fileOf(project, job.commit), { ...job, sessions, queued: Date.now() } satisfies Job);
}

/** Oldest first, so that a commit's note is there before an amend takes it over. */
export function queuedJobs(project: GitProject): Job[] {
  return readJsonFolder<Job>(queueFolder(project)).sort((a, b) => a.queued - b.queued);
}

export function isQueued(project: GitProject, { commit }: Job): boolean {
  return fs.existsSync(fileOf(project, commit));
}

export function finishJob(project: GitProject, { commit }: Job): void {
  removeOwn(project, fileOf(project, commit));
}

/** Redacting a whole transcript takes longer than any hook should wait. */
export function keepInBackground(project: GitProject): void {
  if (queuedJobs(project).length > 0) startDetached(project.root, ['sessions', 'keep']);
}
