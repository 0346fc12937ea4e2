/* Keeps the index current: one binary file, built from the sources, that hooks and searches read. */

import fs from 'node:fs';
import v8 from 'node:v8';
import type { Project } from '../../base/project/project';
import { hookDeadline, startDeadline } from '../../base/util/deadline';
import { OutOfTimeError } from '../../base/util/errors';
import { attempt, readStamp, readText, writeAtomic, writeCache, writeJson } from '../../base/util/files';
import { BusyError, isLocked, withLock } from '../../base/util/lock';
import { BUILD } from '../../base/util/plugin';
import type { SourceFile } from '../sources/source-file';
import { listMisfiled, misfiledList } from '../sources/summary-folders';
import type { SourceAnalysis } from './analyse';
import { latestCacheNote, openBorrowedIndex } from './borrowed';
import {
  type AnalysisCache,
  analyseInTime,
  type BuildOptions,
  buildIndex,
  cacheKey,
  PARTIAL_SIGNATURE,
} from './build';
import { locateCitedFiles } from './cited-files';
import { indexFiles, LARGE_STORE, openStoredIndex, refreshInBackground } from './files';
import { JoinedRecords } from './joined';
import { openPatchedIndex } from './patched';
import { Index } from './reader';
import { openShards } from './shards';
import { fileVersion, type Survey, saveStamps, surveySources } from './survey';
import { Table } from './table';
import { isIntact } from './table-writer';

/** The most that a hook does itself: new commits to read, time to parse, and time to wait for another process. */
const HOOK_LIMITS = { commits: 500, parseMs: 700, waitMs: 1_000 };

/** Returns an index of the notes and the summaries as they are now. If it cannot be saved, it lives in memory. */
export function openFreshIndex(project: Project, options: BuildOptions = {}): Index {
  let notes = openFreshNotes(project, options);
  const { tables, signature, problems, misfiled } = openShards(project, notes.meta, {
    ...options,
    deadline: hookDeadline(),
  });
  if (
    misfiled.join() !== listMisfiled(project).join() &&
    attempt(() => writeJson(misfiledList(project), misfiled))
  )
    notes = openFreshNotes(project);
  if (tables.length + problems.length === 0) return notes;
  return new Index(new JoinedRecords(notes.table, tables, signature, problems));
}

/** As `openFreshIndex`, without the summaries. This is the index that hooks read. */
export function openFreshNotes(project: Project, options: BuildOptions = {}): Index {
  const deadline = hookDeadline();
  const survey = surveySources(project);
  const index =
    (!options.rebuild && reuseStoredIndex(project, survey)) ||
    rebuildIndex(project, survey, deadline ? HOOK_LIMITS.waitMs : 120_000, { ...options, deadline });
  if (index && (!deadline || index.meta.signature !== PARTIAL_SIGNATURE)) return index;
  throw new OutOfTimeError();
}

/** As `openFreshNotes`, but indexes only what there is time for, patterns first, and leaves the rest to the background. */
export function openIndexWithoutWaiting(project: Project, mayPatch = false): Index | undefined {
  const deadline = startDeadline(HOOK_LIMITS.parseMs);
  const patch = fs.existsSync(indexFiles(project).index) ? openPatchedIndex : openBorrowedIndex;
  const patched = mayPatch ? patch(project, deadline) : undefined;
  if (patched) {
    refreshInBackground(project);
    return patched;
  }
  const survey = surveySources(project, HOOK_LIMITS.commits);
  const current = reuseStoredIndex(project, survey);
  if (current) return current;
  const stored = openStoredIndex(project);
  if (stored?.meta.signature === PARTIAL_SIGNATURE && isLocked(indexFiles(project).lock)) return stored;
  const built = rebuildIndex(project, survey, HOOK_LIMITS.waitMs, { deadline });
  if (built) stored?.close();
  const index = built ?? stored;
  if (index?.meta.signature !== survey.signature) refreshInBackground(project);
  return index;
}

/** After a write, spares the next hook the rebuild. Nobody waits for that of a large store. */
export function refreshSoon(project: Project, last: Index): void {
  if (last.meta.notes > LARGE_STORE) refreshInBackground(project);
  else openFreshNotes(project);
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

/** Undefined if a hook has waited in vain for another process to do it. */
function rebuildIndex(
  project: Project,
  survey: Survey,
  waitMs: number,
  options: BuildOptions,
): Index | undefined {
  const files = indexFiles(project);
  let index: Index | undefined;
  try {
    return withLock(files.lock, waitMs, () => {
      // The process that held the lock has probably just done this work.
      const current = !options.rebuild && reuseStoredIndex(project, survey);
      if (current) return current;
      const old = readCache(files.parsed);
      const built = buildIndex(project, survey, old ?? readSharedCache(project), options);
      index = new Index(Table.from(built.bytes));
      writeCache(files.index, built.bytes);
      saveStamps(project, survey, built.whereabouts);
      writeAtomic(files.parsed, v8.serialize({ build: BUILD, cache: built.cache }));
      if (built.isWhole) writeAtomic(latestCacheNote(project), files.parsed);
      return index;
    });
  } catch (error) {
    if (error instanceof BusyError && options.deadline) return undefined;
    if (!(error instanceof BusyError) && !(error instanceof Error && 'syscall' in error)) throw error;
    return (
      index ?? new Index(Table.from(buildIndex(project, survey, readCache(files.parsed), options).bytes))
    );
  }
}

/** Another worktree's stamps mean nothing here, so each of its analyses counts only for the same content. */
function readSharedCache(project: Project): AnalysisCache | undefined {
  const file = readText(latestCacheNote(project));
  const cache = file ? readCache(file) : undefined;
  for (const cached of cache?.values() ?? []) if (cached.content) cached.version = '';
  return cache;
}

/** Returns a function that reuses the last build's analyses. Call it straight after `openFreshIndex`. */
export function createCachedAnalyser(project: Project): (file: SourceFile) => SourceAnalysis | undefined {
  const cache = readCache(indexFiles(project).parsed);
  return (file) => {
    const known = cache?.get(cacheKey(file));
    const isCurrent = known?.version === fileVersion(file, new Map([[file.path, readStamp(file.path)]]));
    return isCurrent ? known.analysis : analyseInTime(file);
  };
}

function readCache(file: string): AnalysisCache | undefined {
  try {
    const { build, cache } = v8.deserialize(fs.readFileSync(file));
    return build === BUILD && cache instanceof Map ? cache : undefined;
  } catch {
    return undefined;
  }
}
