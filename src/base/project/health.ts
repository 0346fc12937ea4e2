import fs from 'node:fs';
import path from 'node:path';
import { attempt, readJson, tryStat, writeJson } from '../util/files';
import type { HostName } from './host';
import type { Project } from './project';

export const HOOK_NAMES = [
  'session-start',
  'prompt',
  'pre-tool-use',
  'post-tool-use',
  'post-commit',
] as const;
export type HookName = (typeof HOOK_NAMES)[number];
/** A part of heed whose last success and last failure are recorded. */
export type Activity = HookName | HostName | 'capture' | 'commit-msg' | 'pre-push';

export interface Health {
  lastSuccess: string | null;
  lastFailure: { at: string; message: string } | null;
}

const healthFile = (project: Project, name: string): string =>
  [project.stateDir, 'health', name].join(path.sep);

/** The record is just an empty file's modification time, so it costs a hook one system call. */
export function noteSuccess(project: Project, hook: Activity): void {
  const file = healthFile(project, `${hook}.ok`);
  const now = Date.now() / 1000;
  if (attempt(() => fs.utimesSync(file, now, now))) return;
  attempt(() => {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, '');
    fs.utimesSync(file, now, now);
  });
}

export function noteFailure(project: Project, hook: Activity, message: string): void {
  attempt(() => writeJson(healthFile(project, `${hook}.failed`), { at: new Date().toISOString(), message }));
}

export function readHealth(project: Project, hook: Activity): Health {
  return {
    lastSuccess: tryStat(healthFile(project, `${hook}.ok`))?.mtime.toISOString() ?? null,
    lastFailure: readJson<Health['lastFailure']>(healthFile(project, `${hook}.failed`)) ?? null,
  };
}
