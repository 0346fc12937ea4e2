/*
 * Summaries are indexed in shards: runs of files, each with a table that is named after their content. A new
 * summary rebuilds one small shard, and the worktrees of a clone share all that they have in common.
 */

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { ignoringGitFailure } from '../../base/git/run';
import { cloneStateDir, type Project } from '../../base/project/project';
import { DAY_MS, pruneFolder } from '../../base/project/prune';
import { addTo } from '../../base/util/collections';
import { OutOfTimeError, systemCode } from '../../base/util/errors';
import { attempt, readJson, readStamp, toStamp, tryGet, writeAtomic, writeJson } from '../../base/util/files';
import { BusyError, withLock } from '../../base/util/lock';
import { BUILD } from '../../base/util/plugin';
import type { Problem } from '../../base/util/problem';
import { hash32 } from '../../base/util/text';
import { discoverSummaries } from '../sources/discover';
import type { SourceFile } from '../sources/source-file';
import { assembleIndex } from './assemble';
import { analyseInTime, type BuildOptions, hashSource } from './build';
import type { IndexItem } from './content';
import { type BuildMeta, KEY } from './format';
import { isRacy } from './survey';
import { Table } from './table';
import { isIntact } from './table-writer';

/** The mean number of files in a shard. The newest files, where change is likeliest, go in small ones. */
const SHARD_FILES = { old: 256, newest: 16 };
/** A summary's name ends in its id, so this much of it is as good to hash as the whole. */
const NAME_END_CHARS = 15;
const LOCK_WAIT_MS = 120_000;
/** Another worktree or branch may need a shard that this one does not, so it stays this long after it was built. */
const KEEP_UNUSED_MS = 7 * DAY_MS;

export interface Shards {
  tables: Table[];
  /** Changes when any summary does. */
  signature: string;
  problems: Problem[];
  misfiled: string[];
}

/** What the last run found, so that neither an unchanged run nor its shard need be read. */
type KnownRuns = Record<string, [shard: string, stamp: number]>;

/** A process that lives long opens each shard once. The keys hold the shard's stamp. */
let opened = new Map<string, Table>();
/** An older index may still be reading a shard that the newest has dropped. */
const closeWhenUnused = new FinalizationRegistry<() => void>((close) => attempt(close));

const hashAll = (parts: unknown[]): string =>
  createHash('sha256')
    .update(`${BUILD} ${parts.join('\n')}`)
    .digest('hex')
    .slice(0, 32);

/** Opens the summaries as they are now, and builds the shards that are missing. */
export function openShards(project: Project, meta: BuildMeta, options: BuildOptions): Shards {
  const started = Date.now();
  // The survey of the notes has already reported any failure of git.
  const { files, problems } = ignoringGitFailure([], () => discoverSummaries(project));
  const folder = path.join(cloneStateDir(project), 'summaries');
  const runsFile = path.join(project.stateDir, 'summaries.json');
  const known = (!options.rebuild && readJson<KnownRuns>(runsFile)) || {};
  const runs: KnownRuns = {};
  const tables = new Map<string, Table>();
  const stillOpen = new Map<string, Table>();
  let done = 0;
  for (const run of splitIntoRuns(files)) {
    const stamps = hashStamps(run);
    const [name = hashAll(run.map((file) => hashSource(file.path, file.place))), checked] =
      known[stamps] ?? [];
    const file = path.join(folder, `${name}.bin`);
    const stamp = readStamp(file);
    const key = `${name} ${stamp}`;
    const stored = options.rebuild ? undefined : (opened.get(key) ?? openShard(file, stamp === checked));
    const table = stored ?? buildShardOnce(file, run, meta, options);
    tables.set(name, table);
    stillOpen.set(key, table);
    if (!run.some(({ changed }) => isRacy(changed, started)))
      runs[stamps] = [name, stored ? stamp : readStamp(file)];
    done += run.length;
    if (!stored) options.onProgress?.(done, files.length);
  }
  if (tables.size > 0) opened = stillOpen;
  if (JSON.stringify(runs) !== JSON.stringify(known)) {
    attempt(() => writeJson(runsFile, runs));
    pruneFolder(project, folder, KEEP_UNUSED_MS, (file) => tables.has(path.basename(file, '.bin')));
  }
  const all = [...tables.values()];
  const misfiled = all.flatMap((table) => table.json<string[]>(KEY.misfiled) ?? []);
  return {
    tables: all,
    signature: hashAll([...tables.keys()]),
    problems,
    misfiled: misfiled.map((file) => path.resolve(project.root, file)),
  };
}

function hashStamps(run: SourceFile[]): string {
  return createHash('sha256')
    .update(`${BUILD} ${run.map((file) => file.path).join('\n')}`)
    .update(new Float64Array(run.map(({ changed, size }) => toStamp(changed, size))))
    .digest('base64url');
}

/** A run ends at a file whose name has a certain hash, so a file that comes or goes changes only its own run. */
function splitIntoRuns(files: SourceFile[]): SourceFile[][] {
  const split = (all: SourceFile[], mean: number): SourceFile[][] => {
    const runs: SourceFile[][] = [[]];
    for (const file of all) {
      runs.at(-1)?.push(file);
      if ((hash32(file.path.slice(-NAME_END_CHARS)) >>> 8) % mean === 0) runs.push([]);
    }
    return runs.filter((run) => run.length > 0);
  };
  const months = new Map<string, SourceFile[]>();
  let folder = '';
  for (const file of files) {
    // Files come folder by folder, and a new key for each would have to be hashed again.
    const end = file.path.lastIndexOf(path.sep);
    if (end !== folder.length || !file.path.startsWith(folder)) folder = file.path.slice(0, end);
    addTo(months, folder, file);
  }
  // The store and the clone's private one each have a newest month.
  const newest = [...months.keys()]
    .map((month) => path.basename(month))
    .sort()
    .at(-1);
  return [...months].flatMap(([month, all]) =>
    split(
      all,
      path.basename(month) === newest && all.length < SHARD_FILES.old * SHARD_FILES.newest
        ? SHARD_FILES.newest
        : SHARD_FILES.old,
    ),
  );
}

/** A shard is read a part at a time, as a search needs little of it. Only its first use reads it all, to check it. */
function openShard(file: string, isChecked = false): Table | undefined {
  const table = tryGet(() => (isChecked || isIntact(fs.readFileSync(file)) ? Table.open(file) : undefined));
  if (table) closeWhenUnused.register(table, table.close);
  return table;
}

/** One process builds a shard, and any other waits for its result. If it cannot be saved, it lives in memory. */
function buildShardOnce(file: string, run: SourceFile[], meta: BuildMeta, options: BuildOptions): Table {
  let table: Table | undefined;
  const build = (): Table => {
    const bytes = buildShard(run, meta, options);
    attempt(() => writeAtomic(file, bytes));
    return Table.from(bytes);
  };
  try {
    withLock(`${file}.lock`, options.deadline ? 0 : LOCK_WAIT_MS, () => {
      table = (!options.rebuild && openShard(file)) || build();
    });
  } catch (error) {
    if (!(error instanceof BusyError) && !systemCode(error)) throw error;
  }
  return table ?? build();
}

function buildShard(run: SourceFile[], meta: BuildMeta, { deadline }: BuildOptions): Buffer {
  const items: IndexItem[] = [];
  const problems: Problem[] = [];
  const misfiled: string[] = [];
  for (const file of run) {
    const analysis = analyseInTime(file, deadline);
    if (!analysis) throw new OutOfTimeError();
    const { content } = analysis;
    if (content && (content.entry.kind !== 'summary' || content.entry.supersedes.length > 0))
      misfiled.push(file.place.file);
    else {
      problems.push(...analysis.problems);
      if (content) items.push({ ...content, stamp: 0, since: 0, hostLoads: false });
    }
  }
  return assembleIndex(items, [], new Map(), problems, meta, { [KEY.misfiled]: misfiled });
}
