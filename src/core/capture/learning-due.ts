import fs from 'node:fs';
import { findOffSwitch } from '../../base/config/quick-read';
import { clonePath, type GitProject } from '../../base/project/project';
import { removeOwnPath } from '../../base/project/remove';
import { attempt, writeAtomic } from '../../base/util/files';
import { startDetached } from '../../base/util/plugin';

/* Hooks only mark that learning is due, and another process does it. They load this file: keep it light. */

const dueFile = (project: GitProject): string => clonePath(project, 'learning-due');

export function noteLearningDue(project: GitProject): void {
  if (!fs.existsSync(dueFile(project)) && !findOffSwitch(project))
    attempt(() => writeAtomic(dueFile(project), ''));
}

export function clearLearningDue(project: GitProject): void {
  removeOwnPath(project, dueFile(project));
}

export function learnInBackground(project: GitProject): void {
  if (fs.existsSync(dueFile(project)) && !findOffSwitch(project))
    startDetached(project.root, ['capture', '--checklists']);
}
