import path from 'node:path';
import { appendJsonLine } from '../util/files';
import type { Project } from './project';

/** This folder has a file for each month, with a line for each delivery: its day and its size in bytes. */
export function injectedFolder(project: Project): string {
  return `${project.stateDir}${path.sep}injected`;
}

export function noteInjected(project: Project, text: string): void {
  const day = new Date().toISOString().slice(0, 10);
  appendJsonLine(`${injectedFolder(project)}${path.sep}${day.slice(0, 7)}.jsonl`, {
    day,
    bytes: Buffer.byteLength(text),
  });
}
