import fs from 'node:fs';
import { findOffSwitch } from '../config/glance';
import { attempt, writeAtomic } from '../state/files';
import { startDetached } from '../state/plugin';
import { clonePath, type GitProject } from '../state/project';
import { removeOwn } from '../state/remove';

/* Hooks only say that there is something to learn, and a process of its own does it. They load this file, so it stays light. */

const dueFile = (project: GitProject): string => clonePath(project, 'learning-due');

export function noteLearningDue(project: GitProject): void {
  if (!fs.existsSync(dueFile(project)) && !findOffSwitch(project))
    attempt(() => writeAtomic(dueFile(project), ''));
}

export function takeLearningDue(project: GitProject): void {
  removeOwn(project, dueFile(project));
}

export function learnInBackground(project: GitProject): void {
  if (fs.existsSync(dueFile(project)) && !findOffSwitch(project))
    startDetached(project.root, ['capture', '--checklists']);
}
