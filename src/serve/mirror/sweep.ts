import fs from 'node:fs';
import { attempt, tryStat } from '../../base/util/files';

/** Longer than any fetch and indexing, so no copy of the server is still filling a folder of this age. */
const ABANDONED_MS = 60 * 60_000;
/** Longer than a request can read a state that has been replaced. */
const RETIRED_MS = 3 * 60_000;

/**
 * Removes a folder that the server made among its mirrors. It does not block, since a checkout may have many
 * files. What cannot be removed now is tried again once it counts as abandoned.
 */
export function discard(folder: string): Promise<void> {
  return fs.promises.rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
}

/** Dates a replaced state so that it soon counts as abandoned, also for other copies and for the next start. */
export function retire(folder: string): void {
  const time = new Date(Date.now() - ABANDONED_MS + RETIRED_MS);
  attempt(() => fs.utimesSync(folder, time, time));
}

/** Removes those of the folders that were retired a while ago, or left by a server that was killed. */
export async function discardAbandoned(folders: string[]): Promise<void> {
  for (const folder of folders)
    if (Date.now() - (tryStat(folder)?.mtimeMs ?? Date.now()) > ABANDONED_MS) await discard(folder);
}
