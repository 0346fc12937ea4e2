import { createHash } from 'node:crypto';
import { configFiles } from '../../base/config/settings';
import { unlessGitFails } from '../../base/git/failure';
import { requireTrustedRepository } from '../../base/git/guard';
import { ignoringGitFailure } from '../../base/git/run';
import { isGit, type Project } from '../../base/project/project';
import { readStamp, readText, sleep, toStamp, tryStat, writeAtomic } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import type { Problem } from '../../base/util/problem';
import { sourceTraits } from '../entries/source-traits';
import { type Discovery, discoverNotes } from '../sources/discover';
import { type CommitLog, EMPTY_LOG, logWatchedPaths, scanCommitLog } from '../sources/log';
import type { SourceFile } from '../sources/source-file';
import { findSparseStore } from '../sources/sparse';
import type { CitedFileLocations } from './cited-files';
import { indexFiles, QUICK_STAMPS, type Stamps } from './files';

/** File times tick coarsely, so a change this recent could be followed by another with the same stamp. */
const TICK_MS = 12;

export const isRacy = (changed: number, started: number): boolean =>
  changed > started - TICK_MS && changed < Date.now() + TICK_MS;

/** The sources, other than summaries, as they are now. */
export interface Survey extends Discovery {
  stamps: Map<string, number>;
  log: CommitLog;
  /** The stamps of the files that git changes when the log does. */
  logStamps: [string, number][];
  signature: string;
}

/** `maxCommits` bounds how many new commits with trailers or notes are read. */
export function surveySources(project: Project, maxCommits?: number): Survey {
  requireTrustedRepository(project);
  const logFiles = isGit(project) ? logWatchedPaths(project) : [];
  const logStamps = logFiles.map((file): [string, number] => [file, readStamp(file)]);
  const outages: Problem[] = [];
  const log = unlessGitFails(outages, () => scanCommitLog(project, maxCommits)) ?? EMPTY_LOG;
  const sparse = unlessGitFails(outages, () => findSparseStore(project));
  if (sparse) outages.push(sparse);
  for (let round = 0; ; round++) {
    const started = Date.now();
    const found = ignoringGitFailure(outages, () => discoverNotes(project));
    found.problems.unshift(...outages);
    const others = [...found.watchedPaths, ...found.triggerFiles.map((file) => file.path)].map((path) => {
      const stat = tryStat(path);
      return { path, changed: stat?.ctimeMs ?? 0, size: stat?.size ?? 0 };
    });
    const all = [...others, ...found.files];
    const stamps = new Map(all.map(({ path, changed, size }) => [path, toStamp(changed, size)]));
    const racy = all.filter(({ changed }) => isRacy(changed, started)).map((file) => file.path);
    if (racy.length > 0 && round < 2) {
      sleep(TICK_MS);
      continue;
    }
    // These files are still changing. A stamp that matches nothing makes the next lookup check them again.
    for (const file of racy) stamps.set(file, -Math.random());
    const versions = found.files.map((file) => fileVersion(file, stamps));
    const triggers = found.triggerFiles.map(({ path }) => [path, stamps.get(path)]);
    const state = JSON.stringify([BUILD, log.signature, found.config, found.problems, versions, triggers]);
    const signature = createHash('sha256').update(state).digest('base64');
    return { ...found, stamps, log, logStamps, signature };
  }
}

export function fileVersion(file: SourceFile, stamps: Map<string, number>): string {
  return JSON.stringify([stamps.get(file.path), file.place, file.hostLoads]);
}

/** Writes the stamps that hooks check. */
export function saveStamps(
  project: Project,
  { files, triggerFiles, watchedPaths, stamps, logStamps, signature }: Survey,
  { present, missing }: CitedFileLocations,
): void {
  const stamped = (file: string): [string, number] => [file, stamps.get(file) ?? 0];
  // A pack's files never change: another commit has another folder.
  const own = files.filter(({ place }) => !place.pack);
  // heed replaces a checklist's files whole, which the stamp of their folder shows.
  const needsStamp = ({ place }: SourceFile): boolean =>
    place.kind !== 'doc' && !sourceTraits(place).isChecklist;
  // Absent sources come first, then the files that changed last, which are the likeliest to change again.
  const recency = ([, stamp]: [string, number]): number => stamp || Number.MAX_VALUE;
  const all = [
    ...watchedPaths,
    ...[...own.filter(needsStamp), ...triggerFiles.filter(({ isPacked }) => !isPacked)].map(
      (file) => file.path,
    ),
  ]
    .map(stamped)
    .sort((a, b) => recency(b) - recency(a));
  // A checkout or a pull can also change any file of a large store, or move a cited one.
  const always = [...Object.values(configFiles(project)).map(stamped), ...logStamps];
  const save = (check: 'quick' | 'full', part: Omit<Stamps, 'signature'>): void => {
    const file = indexFiles(project)[check];
    const text = JSON.stringify({ signature, ...part } satisfies Stamps);
    // Every command runs this, and usually nothing has changed.
    if (readText(file) !== text) writeAtomic(file, text);
  };
  const absent = missing.map((file): [string, number] => [file, 0]);
  save('full', { stamps: [...all.slice(QUICK_STAMPS), ...absent], present });
  save('quick', { stamps: [...always, ...all.slice(0, QUICK_STAMPS)] });
}
