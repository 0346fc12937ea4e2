import fs from 'node:fs';
import os from 'node:os';
import { isOptedIn, type Project } from '../../base/project/project';
import { attempt, writeAtomic } from '../../base/util/files';
import { startDetached } from '../../base/util/plugin';
import { codeIndexFiles } from './index-file';

/** A session's first seconds belong to the host and the hooks. */
const START_AFTER_MS = 5_000;
/** The processor time that each session spends where nobody has asked about the code yet. */
const UNASKED_ALLOWANCE_MS = 2_000;

const isUsed = (project: Project): boolean => fs.existsSync(codeIndexFiles(project).asked);

/** From now on, builds in the background run to their end. */
export function noteUse(project: Project): void {
  if (!isUsed(project)) attempt(() => writeAtomic(codeIndexFiles(project).asked, ''));
}

/** Soon starts a build that the first query would otherwise wait for. It keeps no process alive. */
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
