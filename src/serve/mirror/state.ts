import fs from 'node:fs';
import path from 'node:path';
import type { GitProject } from '../../base/project/project';
import { readJson, tryGet } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import { Index } from '../../core/index/reader';
import { Table } from '../../core/index/table';
import { isIntact } from '../../core/index/table-writer';
import type { Staleness } from '../../core/staleness/stale';
import type { Totals } from '../../features/status/usage';
import type { WhyCommit } from '../../features/why/why';

export interface CommitRow extends Pick<WhyCommit, 'sha' | 'subject' | 'author' | 'authored' | 'agents'> {
  summarised: boolean;
  /** How many entries it taught. */
  learned: number;
  lines: Totals['lines'];
}

/** What is worked out once for each commit, so that no request has to run git or compare code. */
export interface Digest {
  build: string;
  branch: string;
  commit: string;
  usage: Pick<Totals, 'commits' | 'lines' | 'tokens'>;
  commits: CommitRow[];
  /** The entries that are neither summaries nor retired, newest first. */
  listed: [entry: number, kind: string, created: string][];
  /** By entry, for those whose code has changed or moved. */
  staleness: Record<number, Staleness>;
  /** By section, a hash of its title and text. It is empty for one that is retired. */
  texts: string[];
}

/** One project at one commit, in a folder that never changes once it is whole. */
export interface State extends Digest {
  name: string;
  folder: string;
  index: Index;
}

/** What a mirror tells the next start, `heed serve list`, and other copies that share its folder. */
export interface MirrorStatus {
  current?: { folder: string; branch: string; commit: string };
  failure?: string;
}

export const statusFile = (mirror: string): string => path.join(mirror, 'status.json');

export const readStatus = (mirror: string): MirrorStatus => readJson(statusFile(mirror)) ?? {};

export function stateFiles(folder: string): Record<'root' | 'git' | 'index' | 'analyses' | 'digest', string> {
  const at = (...names: string[]): string => path.join(folder, ...names);
  return {
    root: at('tree'),
    git: at('tree', '.git'),
    index: at('index.bin'),
    analyses: at('analyses.bin'),
    digest: at('digest.json'),
  };
}

export function toProject(folder: string): GitProject {
  const { root, git } = stateFiles(folder);
  return { root, stateDir: path.join(folder, 'state'), git: { dir: git, commonDir: git } };
}

/** Reads all that a search needs into memory. Undefined if it is missing, damaged or another build's. */
export function loadState(name: string, folder: string): State | undefined {
  const files = stateFiles(folder);
  const digest = readJson<Digest>(files.digest);
  const bytes = digest?.build === BUILD ? tryGet(() => fs.readFileSync(files.index)) : undefined;
  if (!digest || !bytes || !isIntact(bytes)) return undefined;
  return { ...digest, name, folder, index: new Index(Table.from(bytes)) };
}

export function isOnDisk({ folder }: State): boolean {
  const { digest, git } = stateFiles(folder);
  return fs.existsSync(digest) && fs.existsSync(path.join(git, 'HEAD'));
}
