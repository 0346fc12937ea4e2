import fs from 'node:fs';
import os from 'node:os';
import { isOptedIn, type Project } from '../../base/project/project';
import { attempt, writeAtomic } from '../../base/util/files';
import { startDetached } from '../../base/util/plugin';
import { codeIndexFile } from './index-file';

/** The build waits, so that it does not slow the host and the hooks as a session starts. */
const START_AFTER_MS = 5_000;
/** The processor time that a session spends on the index, if nobody has queried it yet. */
const UNASKED_ALLOWANCE_MS = 2_000;

const isUsed = (project: Project): boolean => fs.existsSync(codeIndexFile(project, 'asked'));

/** Records that the index is in use, so that later background builds run to their end. */
export function markIndexUsed(project: Project): void {
  if (!isUsed(project)) attempt(() => writeAtomic(codeIndexFile(project, 'asked'), ''));
}

/** Schedules a build, so that the first query need not wait for one. The timer keeps no process alive. */
export function indexCodeSoon(project: Project): void {
  setTimeout(() => {
    if (isUsed(project) || isOptedIn(project)) startDetached(project.root, ['code', 'index', '--background']);
  }, START_AFTER_MS).unref();
}

/** Lowers this process's priority, and says how long it may work. */
export function enterBackground(project: Project): { allowanceMs: number } {
  attempt(() => os.setPriority(os.constants.priority.PRIORITY_LOW));
  return { allowanceMs: isUsed(project) ? Number.POSITIVE_INFINITY : UNASKED_ALLOWANCE_MS };
}
