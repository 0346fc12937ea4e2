import fs from 'node:fs';
import v8 from 'node:v8';
import { indexFiles, openStored } from '../search/index-files';
import { MAX_SECTIONS } from '../search/index-format';
import { Index } from '../search/index-reader';
import { Table } from '../search/table';
import { isIntact } from '../search/table-writer';
import type { SourceFile } from '../sources/discover';
import { attempt, writeAtomic } from '../state/files';
import { BusyError, isLocked, withLock } from '../state/lock';
import { BUILD, startDetached } from '../state/plugin';
import type { Project } from '../state/project';
import { hashText } from '../state/text';
import { type Analysis, analyse } from './analyse';
import { assemble, type Item } from './assemble';
import { type Survey, saveStamps, surveySources, versionOf } from './survey';

/** The most new markdown that a hook parses itself. More is left to a background process. */
const HOOK_LIMIT_BYTES = 1024 * 1024;

export interface RefreshOptions {
  /** Parse every file again. */
  rebuild?: boolean;
  onProgress?: (done: number, total: number) => void;
}

interface Cached {
  /** The file's stamp and place when it was analysed. */
  version: string;
  since: number;
  analysis: Analysis;
}

type Cache = Map<string, Cached>;

/** An index of the sources as they are now. If it cannot be saved, it lives in memory. */
export function refreshIndex(project: Project, options: RefreshOptions = {}): Index {
  const survey = surveySources(project);
  return (
    (!options.rebuild && reuse(project, survey)) ||
    rebuild(project, survey, readCache(project), 120_000, options)
  );
}

/** As `refreshIndex`, but never waits for a large build: meanwhile it gives the last index, if there is one. */
export function refreshIndexSoon(project: Project): Index | undefined {
  const survey = surveySources(project);
  const current = reuse(project, survey);
  if (current) return current;
  const cache = readCache(project);
  const bytes = changedFiles(survey, cache).reduce((sum, file) => sum + file.size, 0);
  if (bytes <= HOOK_LIMIT_BYTES) return rebuild(project, survey, cache, 2_000, {});
  const isWritable = attempt(() => fs.mkdirSync(project.stateDir, { recursive: true }));
  if (isWritable && !isLocked(indexFiles(project).lock))
    startDetached(project.root, ['index', '--no-download']);
  return openStored(project);
}

function changedFiles(survey: Survey, cache: Cache | undefined): SourceFile[] {
  return survey.files.filter((file) => cache?.get(file.path)?.version !== versionOf(file, survey.stamps));
}

/** The stored index, if it is whole and was made from these very sources. */
function reuse(project: Project, survey: Survey): Index | undefined {
  try {
    const bytes = fs.readFileSync(indexFiles(project).index);
    const index = isIntact(bytes) ? new Index(Table.from(bytes)) : undefined;
    if (index?.meta.signature !== survey.signature) return undefined;
    attempt(() => saveStamps(project, survey));
    return index;
  } catch {
    return undefined;
  }
}

function rebuild(
  project: Project,
  survey: Survey,
  cache: Cache | undefined,
  waitMs: number,
  options: RefreshOptions,
): Index {
  const files = indexFiles(project);
  let index: Index | undefined;
  try {
    return withLock(files.lock, waitMs, () => {
      // The process that held the lock has probably just done this work.
      const current = !options.rebuild && reuse(project, survey);
      if (current) return current;
      const built = build(survey, cache, options);
      index = new Index(Table.from(built.bytes));
      writeAtomic(files.index, built.bytes);
      saveStamps(project, survey);
      writeAtomic(files.parsed, v8.serialize({ build: BUILD, cache: built.cache }));
      return index;
    });
  } catch (error) {
    if (!(error instanceof BusyError) && !(error instanceof Error && 'syscall' in error)) throw error;
    return index ?? new Index(Table.from(build(survey, cache, options).bytes));
  }
}

function build(
  survey: Survey,
  old: Cache | undefined,
  options: RefreshOptions,
): { bytes: Buffer; cache: Cache } {
  const changed = new Set(options.rebuild ? survey.files : changedFiles(survey, old));
  const cache: Cache = new Map();
  const items: Item[] = [];
  const problems = [...survey.problems];
  let done = 0;
  let sections = 0;
  for (const file of survey.files) {
    if (cache.has(file.path)) continue;
    const before = old?.get(file.path);
    const analysis = before && !changed.has(file) ? before.analysis : analyse(file);
    if (changed.has(file)) options.onProgress?.(++done, changed.size);
    const since = before?.since ?? (old ? Date.now() : 0);
    cache.set(file.path, { version: versionOf(file, survey.stamps), since, analysis });
    problems.push(...analysis.problems);
    const stamp = survey.stamps.get(file.path) ?? 0;
    sections += analysis.content?.sections.length ?? 0;
    if (sections > MAX_SECTIONS) {
      problems.push({
        file: file.place.file,
        cause: `this file and those after it are skipped: an index holds ${MAX_SECTIONS} sections`,
        fix: 'List what is not needed in .heedignore.',
      });
      break;
    }
    if (analysis.content) items.push({ ...analysis.content, since, stamp, hostLoads: file.hostLoads });
  }
  const { settings, embeddings } = survey.config;
  const encoder =
    typeof embeddings === 'object'
      ? `endpoint ${hashText(`${embeddings.url} ${embeddings.model}`)}`
      : embeddings;
  const meta = {
    signature: survey.signature,
    build: BUILD,
    settings,
    encoder: encoder === 'off' ? undefined : encoder,
  };
  return { bytes: assemble(items, problems, meta), cache };
}

function readCache(project: Project): Cache | undefined {
  try {
    const { build, cache } = v8.deserialize(fs.readFileSync(indexFiles(project).parsed));
    return build === BUILD && cache instanceof Map ? cache : undefined;
  } catch {
    return undefined;
  }
}
