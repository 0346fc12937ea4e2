/* Keeps the index current: one binary file, built from the sources, that hooks and searches read. */

import fs from 'node:fs';
import v8 from 'node:v8';
import type { Project } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { attempt, readStamp, writeAtomic, writeCache } from '../../base/util/files';
import { BusyError, isLocked, withLock } from '../../base/util/lock';
import { BUILD, startDetached } from '../../base/util/plugin';
import { probeWrite } from '../../base/util/probe';
import type { SourceFile } from '../sources/source-file';
import type { SourceAnalysis } from './analyse';
import {
  type AnalysisCache,
  analyseInTime,
  type BuildOptions,
  buildIndex,
  cacheKey,
  findUncachedFiles,
  PARTIAL_SIGNATURE,
} from './build';
import { locateCitedFiles } from './cited-files';
import { indexFiles, openStoredIndex } from './files';
import { Index } from './reader';
import { fileVersion, type Survey, saveStamps, surveySources } from './survey';
import { Table } from './table';
import { isIntact } from './table-writer';

/** The most that a hook indexes itself. Work beyond any of these limits is left to a background process. */
const HOOK_LIMITS = { bytes: 1024 * 1024, files: 1_500, commits: 500, totalMs: 4_000 };

/** Returns an index of the sources as they are now. If it cannot be saved, it lives in memory. */
export function openFreshIndex(project: Project, options: BuildOptions = {}): Index {
  const survey = surveySources(project);
  return (
    (!options.rebuild && reuseStoredIndex(project, survey)) ||
    rebuildIndex(project, survey, readCache(project), 120_000, options)
  );
}

/** As `openFreshIndex`, but leaves a large build to the background and meanwhile returns the last index. */
export function openIndexWithoutWaiting(project: Project): Index | undefined {
  const survey = surveySources(project, HOOK_LIMITS.commits);
  const current = reuseStoredIndex(project, survey);
  if (current) return current;
  const { lock } = indexFiles(project);
  const stored = openStoredIndex(project);
  if (stored?.meta.signature === PARTIAL_SIGNATURE && isLocked(lock)) return stored;
  const cache = readCache(project);
  const changed = findUncachedFiles(survey, cache);
  const isSmall =
    changed.length <= HOOK_LIMITS.files && sumBy(changed, (file) => file.size) <= HOOK_LIMITS.bytes;
  if (isSmall) stored?.close();
  const index = isSmall
    ? rebuildIndex(project, survey, cache, 2_000, { deadline: Date.now() + HOOK_LIMITS.totalMs })
    : stored;
  if (index?.meta.signature !== survey.signature) refreshInBackground(project);
  return index;
}

export function refreshInBackground(project: Project): void {
  if (!isLocked(indexFiles(project).lock) && !probeWrite(project.stateDir))
    startDetached(project.root, ['index', '--no-download']);
}

/** Returns the stored index if it is intact, and neither a source nor a cited file's path has changed. */
function reuseStoredIndex(project: Project, survey: Survey): Index | undefined {
  try {
    const bytes = fs.readFileSync(indexFiles(project).index);
    if (survey.log.isBehind || !isIntact(bytes)) return undefined;
    const index = new Index(Table.from(bytes));
    if (index.meta.build !== BUILD || index.meta.signature !== survey.signature) return undefined;
    const whereabouts = locateCitedFiles(project, index.cited());
    if (index.meta.moves !== whereabouts.signature) return undefined;
    attempt(() => saveStamps(project, survey, whereabouts));
    return index;
  } catch {
    return undefined;
  }
}

function rebuildIndex(
  project: Project,
  survey: Survey,
  cache: AnalysisCache | undefined,
  waitMs: number,
  options: BuildOptions,
): Index {
  const files = indexFiles(project);
  let index: Index | undefined;
  try {
    return withLock(files.lock, waitMs, () => {
      // The process that held the lock has probably just done this work.
      const current = !options.rebuild && reuseStoredIndex(project, survey);
      if (current) return current;
      const built = buildIndex(project, survey, cache, options);
      index = new Index(Table.from(built.bytes));
      writeCache(files.index, built.bytes);
      saveStamps(project, survey, built.whereabouts);
      writeAtomic(files.parsed, v8.serialize({ build: BUILD, cache: built.cache }));
      return index;
    });
  } catch (error) {
    if (!(error instanceof BusyError) && !(error instanceof Error && 'syscall' in error)) throw error;
    return index ?? new Index(Table.from(buildIndex(project, survey, cache, options).bytes));
  }
}

/** Returns a function that reuses the last build's analyses. Call it straight after `openFreshIndex`. */
export function createCachedAnalyser(project: Project): (file: SourceFile) => SourceAnalysis | undefined {
  const cache = readCache(project);
  return (file) => {
    const known = cache?.get(cacheKey(file));
    const isCurrent = known?.version === fileVersion(file, new Map([[file.path, readStamp(file.path)]]));
    return isCurrent ? known.analysis : analyseInTime(file);
  };
}

function readCache(project: Project): AnalysisCache | undefined {
  try {
    const { build, cache } = v8.deserialize(fs.readFileSync(indexFiles(project).parsed));
    return build === BUILD && cache instanceof Map ? cache : undefined;
  } catch {
    return undefined;
  }
}
