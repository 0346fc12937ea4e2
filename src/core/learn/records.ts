import path from 'node:path';
import * as z from 'zod';
import { clonePath, type GitProject } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { writeJson } from '../../base/util/files';
import { readStateFolder } from '../../base/util/state';
import { compareText, hashText } from '../../base/util/text';
import { observationSchema } from './observation';

const times = z.record(z.string(), z.number());

const recordSchema = z.object({
  id: z.string(),
  /** The transcript's stamp when it was read, and when it was last written to. */
  stamp: z.number(),
  modified: z.number(),
  observations: z.array(observationSchema),
  /** By a line's id: when its command last worked. */
  cleared: times,
  /** By an entry's id: when heed first sent it. */
  sent: times,
  /** By the id of each entry with `forbid`: when an edit last broke it, or 0. */
  violations: times,
  /** By an error's line: when it was last printed. */
  errors: times,
  /** The kinds of file that it edited. */
  kinds: z.array(z.string()),
});

/** What is kept of one session, so that it still counts once its agent has deleted the transcript. */
export type SessionRecord = z.infer<typeof recordSchema>;

const MAX_RECORDS = 1_000;

const recordsFolder = (project: GitProject): string => clonePath(project, 'learned');
const recordFile = (project: GitProject, id: string): string =>
  path.join(recordsFolder(project), `${hashText(id)}.json`);

export const oldestFirst = (a: SessionRecord, b: SessionRecord): number =>
  a.modified - b.modified || compareText(a.id, b.id);

/** A damaged record is left out, and its session is read again if it is still there. */
export function readSessionRecords(project: GitProject): SessionRecord[] {
  return readStateFolder(recordsFolder(project), recordSchema).sort(oldestFirst);
}

export function writeSessionRecord(project: GitProject, record: SessionRecord): void {
  writeJson(recordFile(project, record.id), record);
}

/** Removes the oldest records, but not those of the sessions in `cited`, on which a line rests. */
export function pruneSessionRecords(project: GitProject, records: SessionRecord[], cited: Set<string>): void {
  for (const { id } of records.slice(0, -MAX_RECORDS))
    if (!cited.has(id)) removeOwnPath(project, recordFile(project, id));
}
