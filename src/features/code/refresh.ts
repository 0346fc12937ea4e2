import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Project } from '../../base/project/project';
import { sweepScratch } from '../../base/project/remove';
import { errorMessage } from '../../base/util/errors';
import { readStamp, writeAtomic } from '../../base/util/files';
import { acquireLock } from '../../base/util/lock';
import { analyseCode, type CodeAnalysis } from './analyse';
import { markIndexUsed } from './background';
import { listWorkspace } from './files';
import { codeIndexFile, codeIndexStamp, type IndexedFile, readCodeIndex, writeCodeIndex } from './index-file';
import { expectFewFiles } from './parser';
import { findLanguageIn } from './sources';
import { type CodeWorkspace, MAX_SOURCE_BYTES } from './workspace';

const MAX_FILES = 50_000;
export const FEW_FILES = 100;
/** A process that is killed loses no more work than this. */
const SAVE_EVERY_MS = 15_000;
/** A file changed this recently could change again and keep its stamp. Some file systems count seconds. */
const TICK_MS = { fine: 20, coarse: 2_000 };

export interface RefreshOptions {
  rebuild?: boolean;
  /** No query follows, so the facts of unchanged files are not read. */
  rowsOnly?: boolean;
  /** A background build stops for any query, and after this much processor time. */
  background?: { allowanceMs: number };
  onProgress?: (done: number, total: number) => void;
}

export interface CodeIndex {
  workspace: CodeWorkspace;
  index: Map<string, IndexedFile>;
  /** How many files were read. */
  parsed: number;
}

export async function refreshCodeIndex(project: Project, options: RefreshOptions = {}): Promise<CodeIndex> {
  const { rebuild, rowsOnly, background } = options;
  if (!background) markIndexUsed(project);
  const waitingFile = codeIndexFile(project, 'waiting');
  const waiting = readStamp(waitingFile);
  const workspace = listWorkspace(project);
  const sources = workspace.files.filter((file) => findLanguageIn(workspace, file));
  const [firstSkipped] = sources.splice(MAX_FILES);
  const saved = codeIndexStamp(project);
  let index = rebuild ? new Map<string, IndexedFile>() : readCodeIndex(project, rowsOnly);
  const outdated = (): string[] =>
    sources.filter((file) => index.get(file)?.stamp !== fileStamp(workspace, file));
  const dropDeleted = (): void => {
    const kept = new Set(sources);
    for (const file of index.keys()) if (!kept.has(file)) index.delete(file);
  };
  const result = (parsed: number): CodeIndex => {
    dropDeleted();
    const notice = `skipped, with all after it: heed reads at most ${MAX_FILES} source files`;
    if (firstSkipped) index.set(firstSkipped, { stamp: 0, facts: Buffer.alloc(0), notice });
    return { workspace, index, parsed };
  };
  let work = outdated();
  if (work.length === 0) return result(0);

  const lock = await takeLock(project, !background);
  if (!lock) return result(0);
  try {
    if (!rebuild && codeIndexStamp(project) !== saved) {
      index = readCodeIndex(project, rowsOnly);
      work = outdated();
    }
    dropDeleted();
    sweepScratch(path.dirname(waitingFile));

    if (work.length <= FEW_FILES) expectFewFiles();
    let [done, savedAt] = [0, Date.now()];
    for (const file of work) {
      if (background && process.cpuUsage().user / 1000 > background.allowanceMs) break;
      if (background && readStamp(waitingFile) !== waiting) break;
      index.set(file, await indexFile(workspace, file));
      done++;
      options.onProgress?.(done, work.length);
      if (Date.now() - savedAt < SAVE_EVERY_MS) continue;
      writeCodeIndex(project, index);
      lock.renew();
      savedAt = Date.now();
    }
    writeCodeIndex(project, index);
    return result(done);
  } finally {
    lock.release();
  }
}

/** Parses one file without the index, so that reading it neither waits for a build nor stops one. */
export async function indexOneFile(project: Project, file: string): Promise<CodeIndex> {
  const workspace = listWorkspace(project);
  const index = new Map<string, IndexedFile>();
  expectFewFiles();
  if (workspace.has(file) && findLanguageIn(workspace, file))
    index.set(file, await indexFile(workspace, file));
  return { workspace, index, parsed: index.size };
}

async function takeLock(project: Project, waits: boolean): Promise<ReturnType<typeof acquireLock>> {
  try {
    for (;;) {
      const lock = acquireLock(codeIndexFile(project, 'lock'));
      if (lock || !waits) return lock;
      // Touching this file tells a background build to stop.
      writeAtomic(codeIndexFile(project, 'waiting'), '');
      await delay(50);
    }
  } catch {
    // The folder cannot be written, so the index cannot be saved either. A query works in memory.
    return waits ? { renew: () => {}, release: () => {} } : undefined;
  }
}

function fileStamp({ stats }: CodeWorkspace, file: string): number {
  const { ctimeMs = 0, size = 0 } = stats.get(file) ?? {};
  return ctimeMs + size / 1024;
}

async function indexFile(workspace: CodeWorkspace, file: string): Promise<IndexedFile> {
  const { ctimeMs = 0, size = 0 } = workspace.stats.get(file) ?? {};
  const isSettled = Math.abs(Date.now() - ctimeMs) > (ctimeMs % 1000 ? TICK_MS.fine : TICK_MS.coarse);
  const text = workspace.text(file);
  const cause = size > MAX_SOURCE_BYTES ? 'it is larger than 1 MB' : 'it is binary, or cannot be read';
  const { facts, notice }: CodeAnalysis =
    text === undefined
      ? { notice: `skipped: ${cause}` }
      : await analyseCode(file, text).catch((error) => ({
          notice: `skipped: the parser failed (${errorMessage(error)})`,
        }));
  const stamp = isSettled ? fileStamp(workspace, file) : 0;
  return { stamp, facts: Buffer.from(facts ? JSON.stringify(facts) : ''), notice };
}
