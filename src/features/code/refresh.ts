import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Project } from '../../base/project/project';
import { sweepScratch } from '../../base/project/remove';
import { messageOf } from '../../base/util/errors';
import { stampOf, writeAtomic } from '../../base/util/files';
import { acquire } from '../../base/util/lock';
import { type Analysis, analyse } from './analyse';
import { noteUse } from './background';
import { workspaceOf } from './files';
import { codeIndexFile, type Indexed, readIndex, stampOfIndex, writeIndex } from './index-file';
import { languageOf } from './languages';
import { expectFewFiles } from './parser';
import { MAX_FILE_BYTES, type Workspace } from './workspace';

const MAX_FILES = 50_000;
const FEW_FILES = 100;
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

export interface Refreshed {
  workspace: Workspace;
  index: Map<string, Indexed>;
  /** How many files were read. */
  parsed: number;
}

export async function refresh(project: Project, options: RefreshOptions = {}): Promise<Refreshed> {
  const { rebuild, rowsOnly, background } = options;
  if (!background) noteUse(project);
  const waitingFile = codeIndexFile(project, 'waiting');
  const waiting = stampOf(waitingFile);
  const workspace = workspaceOf(project);
  const sources = workspace.files.filter(languageOf);
  const [firstSkipped] = sources.splice(MAX_FILES);
  const saved = stampOfIndex(project);
  let index = rebuild ? new Map<string, Indexed>() : readIndex(project, rowsOnly);
  const outdated = (): string[] =>
    sources.filter((file) => index.get(file)?.stamp !== stampIn(workspace, file));
  const dropDeleted = (): void => {
    for (const file of index.keys()) if (!workspace.has(file)) index.delete(file);
  };
  const result = (parsed: number): Refreshed => {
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
    if (!rebuild && stampOfIndex(project) !== saved) {
      index = readIndex(project, rowsOnly);
      work = outdated();
    }
    dropDeleted();
    sweepScratch(path.dirname(waitingFile));

    if (work.length <= FEW_FILES) expectFewFiles();
    let [done, savedAt] = [0, Date.now()];
    for (const file of work) {
      if (background && process.cpuUsage().user / 1000 > background.allowanceMs) break;
      if (background && stampOf(waitingFile) !== waiting) break;
      index.set(file, await indexFile(workspace, file));
      done++;
      options.onProgress?.(done, work.length);
      if (Date.now() - savedAt < SAVE_EVERY_MS) continue;
      writeIndex(project, index);
      lock.renew();
      savedAt = Date.now();
    }
    writeIndex(project, index);
    return result(done);
  } finally {
    lock.release();
  }
}

/** Parses one file without the index, so that reading it neither waits for a build nor stops one. */
export async function readAlone(project: Project, file: string): Promise<Refreshed> {
  const workspace = workspaceOf(project);
  const index = new Map<string, Indexed>();
  expectFewFiles();
  if (workspace.has(file) && languageOf(file)) index.set(file, await indexFile(workspace, file));
  return { workspace, index, parsed: index.size };
}

async function takeLock(project: Project, waits: boolean): Promise<ReturnType<typeof acquire>> {
  try {
    for (;;) {
      const lock = acquire(codeIndexFile(project, 'lock'));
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

function stampIn({ stats }: Workspace, file: string): number {
  const { ctimeMs = 0, size = 0 } = stats.get(file) ?? {};
  return ctimeMs + size / 1024;
}

async function indexFile(workspace: Workspace, file: string): Promise<Indexed> {
  const { ctimeMs = 0, size = 0 } = workspace.stats.get(file) ?? {};
  const isSettled = Math.abs(Date.now() - ctimeMs) > (ctimeMs % 1000 ? TICK_MS.fine : TICK_MS.coarse);
  const text = workspace.text(file);
  const cause = size > MAX_FILE_BYTES ? 'it is larger than 1 MB' : 'it is binary, or cannot be read';
  const { facts, notice }: Analysis =
    text === undefined
      ? { notice: `skipped: ${cause}` }
      : await analyse(file, text).catch((error) => ({
          notice: `skipped: the parser failed (${messageOf(error)})`,
        }));
  const stamp = isSettled ? stampIn(workspace, file) : 0;
  return { stamp, facts: Buffer.from(facts ? JSON.stringify(facts) : ''), notice };
}
