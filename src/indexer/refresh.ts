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
import { withinTime } from '../state/time-limit';
import { type Analysis, analyse } from './analyse';
import { assemble, type Item } from './assemble';
import { type Survey, saveStamps, surveySources, versionOf } from './survey';
import { citedBy, followMoves, locate, type Whereabouts } from './whereabouts';

/** The most new markdown that a hook parses itself. What is past any of these is left to a background process. */
const HOOK_LIMITS = { bytes: 1024 * 1024, files: 1_500, totalMs: 4_000, fileMs: 1_500 };
/** Some markdown takes minutes to parse, however small it is. */
const FILE_LIMIT_MS = 20_000;
/** The signature of an index that lacks files that a hook had no time for. No survey matches it. */
const PARTIAL = 'partial';

export interface RefreshOptions {
  /** Parse every file again. */
  rebuild?: boolean;
  onProgress?: (done: number, total: number) => void;
  /** In a hook: when to stop parsing. */
  deadline?: number;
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
  const { lock } = indexFiles(project);
  const stored = openStored(project);
  if (stored?.meta.signature === PARTIAL && isLocked(lock)) return stored;
  const cache = readCache(project);
  const changed = changedFiles(survey, cache);
  const isSmall =
    changed.length <= HOOK_LIMITS.files &&
    changed.reduce((sum, file) => sum + file.size, 0) <= HOOK_LIMITS.bytes;
  if (isSmall) stored?.close();
  const index = isSmall
    ? rebuild(project, survey, cache, 2_000, { deadline: Date.now() + HOOK_LIMITS.totalMs })
    : stored;
  if (index?.meta.signature !== survey.signature) refreshInBackground(project);
  return index;
}

export function refreshInBackground(project: Project): void {
  const canSave = attempt(() => fs.mkdirSync(project.stateDir, { recursive: true }));
  if (canSave && !isLocked(indexFiles(project).lock)) startDetached(project.root, ['index', '--no-download']);
}

function changedFiles(survey: Survey, cache: Cache | undefined): SourceFile[] {
  return survey.files.filter((file) => cache?.get(file.path)?.version !== versionOf(file, survey.stamps));
}

/** The stored index, if it is whole and was made from these very sources, with cited files where they are now. */
function reuse(project: Project, survey: Survey): Index | undefined {
  try {
    const bytes = fs.readFileSync(indexFiles(project).index);
    const index = isIntact(bytes) ? new Index(Table.from(bytes)) : undefined;
    if (index?.meta.signature !== survey.signature) return undefined;
    const whereabouts = locate(project, index.cited());
    if (index.meta.moves !== whereabouts.signature) return undefined;
    attempt(() => saveStamps(project, survey, whereabouts));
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
      const built = build(project, survey, cache, options);
      index = new Index(Table.from(built.bytes));
      writeAtomic(files.index, built.bytes);
      saveStamps(project, survey, built.whereabouts);
      writeAtomic(files.parsed, v8.serialize({ build: BUILD, cache: built.cache }));
      return index;
    });
  } catch (error) {
    if (!(error instanceof BusyError) && !(error instanceof Error && 'syscall' in error)) throw error;
    return index ?? new Index(Table.from(build(project, survey, cache, options).bytes));
  }
}

function build(
  project: Project,
  survey: Survey,
  old: Cache | undefined,
  options: RefreshOptions,
): { bytes: Buffer; cache: Cache; whereabouts: Whereabouts } {
  const changed = new Set(options.rebuild ? survey.files : changedFiles(survey, old));
  const cache: Cache = new Map();
  const items: Item[] = [];
  const problems = [...survey.problems];
  let done = 0;
  let sections = 0;
  let { signature } = survey;
  for (const file of survey.files) {
    const before = old?.get(file.path);
    const analysis = before && !changed.has(file) ? before.analysis : analyseInTime(file, options.deadline);
    if (!analysis) {
      signature = PARTIAL;
      continue;
    }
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
  const cited = citedBy(items);
  const whereabouts = locate(project, cited);
  const meta = {
    signature,
    moves: whereabouts.signature,
    root: project.root,
    build: BUILD,
    settings,
    encoder: encoder === 'off' ? undefined : encoder,
  };
  const located = items.map((item) => followMoves(item, whereabouts));
  return { bytes: assemble(located, cited, problems, meta), cache, whereabouts };
}

/** Undefined if a hook has no time for it. */
function analyseInTime(file: SourceFile, deadline: number | undefined): Analysis | undefined {
  const limit = deadline === undefined ? FILE_LIMIT_MS : Math.min(HOOK_LIMITS.fileMs, deadline - Date.now());
  const analysis = limit > 0 ? withinTime(limit, () => analyse(file)) : undefined;
  if (analysis || deadline !== undefined) return analysis;
  const cause = `skipped: it took more than ${FILE_LIMIT_MS / 1000} seconds to parse`;
  return {
    problems: [
      { file: file.place.file, cause, fix: 'Split it, nest it less deeply, or list it in .heedignore.' },
    ],
  };
}

function readCache(project: Project): Cache | undefined {
  try {
    const { build, cache } = v8.deserialize(fs.readFileSync(indexFiles(project).parsed));
    return build === BUILD && cache instanceof Map ? cache : undefined;
  } catch {
    return undefined;
  }
}
