import path from 'node:path';
import { homeDir, type Project, STORE } from '../state/project';

/** The format of the store that this version reads and writes. */
export const FORMAT = 1;

export interface Settings {
  hold: 'scoped' | 'all' | 'never';
  ask: 'moments' | 'commits' | 'never';
}

export const DEFAULTS: Settings = { hold: 'scoped', ask: 'moments' };

/** Something wrong with a file that heed reads. */
export interface Problem {
  file: string;
  cause: string;
  fix: string;
}

export function personDir(): string {
  return path.join(process.env.XDG_CONFIG_HOME || path.join(homeDir(), '.config'), 'heed');
}

export function configFiles(project: Project): { project: string; person: string } {
  return {
    project: path.join(project.root, STORE, 'config.json'),
    person: path.join(personDir(), 'config.json'),
  };
}

/** An OpenAI-compatible service. `keyVariable` names the environment variable that holds its key. */
export interface Endpoint {
  url: string;
  model: string;
  keyVariable?: string;
}

export type Embeddings = 'off' | 'local' | Endpoint;
