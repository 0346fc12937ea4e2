import path from 'node:path';
import { clonePath, homeDir, isGit, type Project, STORE } from '../project/project';

/** The format of the store that this version reads and writes. */
export const STORE_FORMAT = 1;

export const SHARE_MODES = ['manual', 'next-commit', 'trailers', 'private'] as const;
export const SUMMARY_MODES = ['all', 'notable', 'private'] as const;
export const TRANSCRIPT_MODES = ['off', 'notes', 'push'] as const;
export type TranscriptMode = (typeof TRANSCRIPT_MODES)[number];

export interface Settings {
  /** Present only while heed is switched off. */
  enabled?: false;
  hold: 'scoped' | 'all' | 'never';
  ask: 'moments' | 'commits' | 'never';
  share: (typeof SHARE_MODES)[number];
  /** Which summaries go into the work tree. The others stay in the clone. */
  summaries: (typeof SUMMARY_MODES)[number];
}

export const DEFAULT_SETTINGS: Settings = {
  hold: 'scoped',
  ask: 'moments',
  share: 'manual',
  summaries: 'all',
};

export function personalConfigDir(): string {
  return path.join(process.env.XDG_CONFIG_HOME || path.join(homeDir(), '.config'), 'heed');
}

/** `clone` holds the person's settings for this repository alone. git never copies it. */
export function configFiles(project: Project): { project: string; person: string; clone?: string } {
  return {
    project: path.join(project.root, STORE, 'config.json'),
    person: path.join(personalConfigDir(), 'config.json'),
    ...(isGit(project) && { clone: clonePath(project, 'config.json') }),
  };
}

/** An OpenAI-compatible service. `keyVariable` names the environment variable that holds its key. */
export interface Endpoint {
  url: string;
  model: string;
  keyVariable?: string;
}

export type EmbeddingsSetting = 'off' | 'local' | Endpoint;

/** Tells the person where a new entry is saved under each `share` setting. */
export const SHARE_DESCRIPTIONS: Record<Settings['share'], string> = {
  manual: `in ${STORE}/, uncommitted`,
  'next-commit': `in ${STORE}/, to join your next commit`,
  trailers: `in ${STORE}/, uncommitted`,
  private: 'privately, in this clone',
};
