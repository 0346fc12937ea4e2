import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import v8 from 'node:v8';
import { configFiles } from '../config/settings';
import { indexFiles, openStored, QUICK_STAMPS, type Stamps } from '../search/index-files';
import { MAX_SECTIONS } from '../search/index-format';
import { Index } from '../search/index-reader';
import { Table } from '../search/table';
import { isIntact } from '../search/table-writer';
import { type Discovery, discover, type SourceFile } from '../sources/discover';
import { attempt, sleep, stampOf, writeAtomic, writeJson } from '../state/files';
import { BusyError, isLocked, withLock } from '../state/lock';
import { BUILD, startDetached } from '../state/plugin';
import type { Project } from '../state/project';
import { hashText } from '../state/text';
import { type Analysis, analyse } from './analyse';
import { assemble, type Item } from './assemble';

/** The most new markdown that a hook parses itself. More is left to a background process. */
const HOOK_LIMIT_BYTES = 1024 * 1024;
/** File times tick coarsely, so a change this recent could be followed by another with the same stamp. */
const TICK_MS = 12;

export interface RefreshOptions {
  /** Parse every file again. */
  rebuild?: boolean;
  onProgress?: (done: number, total: number) => void;
}

/** The sources as they are now. */
interface Survey extends Discovery {
  stamps: Map<string, number>;
  signature: string;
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

function surveySources(project: Project): Survey {
  for (let round = 0; ; round++) {
    const started = Date.now();
    const found = discover(project);
    const stamps = new Map(
      [...found.landmarks, ...found.files.map((file) => file.path)].map((file) => [file, stampOf(file)]),
    );
    const racy = [...stamps.keys()].filter((file) => {
      const changed = stamps.get(file) && fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs;
      return changed && changed > started - TICK_MS && changed < Date.now() + TICK_MS;
    });
    if (racy.length > 0 && round < 2) {
      sleep(TICK_MS);
      continue;
    }
    // Still changing: a stamp that matches nothing makes the next lookup look again.
    for (const file of racy) stamps.set(file, -Math.random());
    const state = [BUILD, found.config, found.problems, found.files.map((file) => versionOf(file, stamps))];
    return {
      ...found,
      stamps,
      signature: createHash('sha256').update(JSON.stringify(state)).digest('base64'),
    };
  }
}

function versionOf(file: SourceFile, stamps: Map<string, number>): string {
  return JSON.stringify([stamps.get(file.path), file.place, file.hostLoads]);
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

function saveStamps(project: Project, { files, landmarks, stamps, signature }: Survey): void {
  const stamped = (file: string): [string, number] => [file, stamps.get(file) ?? 0];
  const sendable = files.filter(({ place }) => place.kind !== 'summary' && place.kind !== 'doc');
  // Absent sources first, then what changed last, since that is the likeliest to change again.
  const recency = ([, stamp]: [string, number]): number => stamp || Number.MAX_VALUE;
  const all = [...landmarks, ...sendable.map((file) => file.path)]
    .map(stamped)
    .sort((a, b) => recency(b) - recency(a));
  // A checkout or a pull can change any file of a large store, and shows in the reflog.
  const reflog = project.git && all.length > QUICK_STAMPS ? [path.join(project.git.dir, 'logs', 'HEAD')] : [];
  const always = [
    ...Object.values(configFiles(project)).map(stamped),
    ...reflog.map((file): [string, number] => [file, stampOf(file)]),
  ];
  const save = (check: 'quick' | 'full', part: Stamps['stamps']): void =>
    writeJson(indexFiles(project)[check], { signature, stamps: part } satisfies Stamps);
  save('full', all.slice(QUICK_STAMPS));
  save('quick', [...always, ...all.slice(0, QUICK_STAMPS)]);
}
