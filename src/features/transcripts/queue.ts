import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { loadConfig } from '../../base/config/load';
import { clonePath, type GitProject } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { writeJson } from '../../base/util/files';
import { startDetached } from '../../base/util/plugin';
import { readStateFolder } from '../../base/util/state';
import type { CaptureListener } from '../../core/capture/listener';
import type { SessionLocation } from '../../core/transcripts/session';

/** A summarised commit whose transcripts are still to be kept. It holds none of their text. */
const jobSchema = z.object({
  commit: z.string(),
  summary: z.string(),
  /** The commit that this one amended or rewrote. */
  replaces: z.string().optional(),
  sessions: z.array(
    z.object({
      located: z.custom<SessionLocation>((value) => typeof Object(value).file === 'string'),
      until: z.number(),
    }),
  ),
  queued: z.number(),
});

export type TranscriptJob = z.infer<typeof jobSchema>;

export const queueFolder = (project: GitProject): string => clonePath(project, 'transcripts');

const jobFile = (project: GitProject, commit: string): string =>
  path.join(queueFolder(project), `${commit}.json`);

/** Oldest first, so that a commit's note is there before an amend takes it over. */
export function listQueuedJobs(project: GitProject): TranscriptJob[] {
  return readStateFolder(queueFolder(project), jobSchema).sort((a, b) => a.queued - b.queued);
}

export function isQueued(project: GitProject, { commit }: TranscriptJob): boolean {
  return fs.existsSync(jobFile(project, commit));
}

export function finishJob(project: GitProject, { commit }: TranscriptJob): void {
  removeOwnPath(project, jobFile(project, commit));
}

/** This runs in a separate process, since redacting a transcript takes longer than a hook should wait. */
export function keepInBackground(project: GitProject): void {
  if (listQueuedJobs(project).length > 0) startDetached(project.root, ['sessions', 'keep']);
}

/** Queues the sessions behind each commit, where transcripts are kept. */
export const transcriptsListener: CaptureListener = {
  onSummary(project, { sha, summaryId, replaces, sessions }) {
    if (loadConfig(project).transcripts === 'off') return;
    writeJson(jobFile(project, sha), {
      commit: sha,
      summary: summaryId,
      replaces,
      sessions: sessions.flatMap(({ session, located }) =>
        located ? [{ located, until: session.events.at(-1)?.at ?? 0 }] : [],
      ),
      queued: Date.now(),
    } satisfies TranscriptJob);
  },
  onCaughtUp: keepInBackground,
};
