import fs from 'node:fs';
import path from 'node:path';
import { findOffSwitch } from '../base/config/quick-read';
import { type HookName, noteFailure, noteSuccess } from '../base/project/health';
import type { Project } from '../base/project/project';
import { errorMessage, explainError, type HeedError, systemCode } from '../base/util/errors';
import { attempt, sleep } from '../base/util/files';
import { formatProblem } from '../base/util/problem';
import { type FreshnessCheck, openIndexIfCurrent, openStoredIndex } from '../core/index/files';
import type { Index } from '../core/index/reader';
import { DamagedIndexError } from '../core/index/table';
import { OutdatedIndexError } from '../core/inject/deliver';
import { noteOutage } from './outages';

export function loadIndexerAndCapture(): typeof import('./heavy') {
  return require(path.join(__dirname, 'heavy.cjs'));
}

/** An index of more entries takes longer to build than a hook should wait after every commit. */
const LARGE_STORE = 300;

/**
 * Runs `use` on a current index, loading the indexer only if a stamp says that a source changed. With
 * `later`, a large index is used as it is, and brought up to date in the background. Returns undefined while
 * a large first build is still under way, or if heed is switched off.
 */
export function withIndex<T>(
  project: Project,
  check: FreshnessCheck | 'thorough' | 'later',
  use: (index: Index) => T,
): T | undefined {
  const work = (index: Index): T | undefined => {
    const { outage, settings } = index.meta;
    if (settings.enabled === false) return undefined;
    if (outage?.outage) noteOutage(outage.outage, formatProblem(outage));
    return use(index);
  };
  const refreshed = (): T | undefined => {
    // The settings are read only here. While they are unchanged, the index has a copy that costs nothing.
    if (findOffSwitch(project)) return undefined;
    loadIndexerAndCapture().syncSafetyCopies(project);
    const index = loadIndexerAndCapture().openIndexWithoutWaiting(project);
    if (!index) return undefined;
    index.isLatest = true;
    return work(index);
  };
  const current =
    check === 'thorough'
      ? undefined
      : check === 'later'
        ? openLargeIndex(project)
        : openIndexIfCurrent(project, check);
  if (!current) return refreshed();
  try {
    return work(current);
  } catch (error) {
    if (error instanceof DamagedIndexError || error instanceof OutdatedIndexError) return refreshed();
    throw error;
  }
}

function openLargeIndex(project: Project): Index | undefined {
  const index = openStoredIndex(project);
  if (!index || index.meta.entries <= LARGE_STORE) return undefined;
  loadIndexerAndCapture().refreshInBackground(project);
  return index;
}

let hasFailed = false;

/** Notes a success only if no part failed, because `heed doctor` takes a success for the end of a failure. */
export function noteHookEnd(project: Project, hook: HookName): void {
  if (!hasFailed) noteSuccess(project, hook);
}

/** Losing a hint is cheaper than blocking work, so a failure only tells the person and `heed doctor`. */
export function failOpen<T>(project: Project, hook: HookName, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    hasFailed = true;
    attempt(() => {
      const { topic, message } = describeFailure(project, error);
      noteFailure(project, hook, message);
      noteOutage(topic, message);
    });
    return undefined;
  }
}

/** The person is told only once of all the failures that share a topic. */
function describeFailure(project: Project, error: unknown): { topic: string; message: string } {
  // Each bundle has its own copy of an error's class, so only its code can be compared.
  const topic = (error as HeedError).code === 'git-failed' ? 'git' : systemCode(error) ? 'files' : 'failure';
  try {
    return {
      topic,
      message: loadIndexerAndCapture().redactForProject(project, explainError(error)).slice(0, 500),
    };
  } catch (cause) {
    // The redaction settings cannot be read. That fault matters more, and its message quotes no one's text.
    return { topic: 'settings', message: errorMessage(cause) };
  }
}

/** `process.stdin` and `process.stdout` would each load Node's streams. */
export function readStdin(): string {
  const chunks: Buffer[] = [];
  for (;;) {
    const chunk = Buffer.allocUnsafeSlow(65_536);
    const size = whenReady(() => fs.readSync(0, chunk, 0, chunk.length, null));
    if (size === 0) return Buffer.concat(chunks).toString();
    chunks.push(chunk.subarray(0, size));
  }
}

export function writeStdout(text: string): void {
  let rest = Buffer.from(text);
  while (rest.length > 0) rest = rest.subarray(whenReady(() => fs.writeSync(1, rest)) || rest.length);
}

/** A pipe may be non-blocking. Any other error counts as its end. */
function whenReady(transfer: () => number): number {
  for (let tries = 0; tries < 2_000; tries++) {
    try {
      return transfer();
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') break;
      sleep(1);
    }
  }
  return 0;
}
