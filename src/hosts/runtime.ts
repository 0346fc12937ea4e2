import fs from 'node:fs';
import { findOffSwitch } from '../base/config/quick-read';
import { type HookName, noteFailure, noteSuccess } from '../base/project/health';
import type { Project } from '../base/project/project';
import { errorMessage, explainError, type HeedError, systemCode } from '../base/util/errors';
import { attempt, sleep } from '../base/util/files';
import { loadBundle } from '../base/util/plugin';
import { formatProblem } from '../base/util/problem';
import { shared } from '../base/util/relayed';
import {
  type FreshnessCheck,
  LARGE_STORE,
  openIndexIfCurrent,
  openStoredIndex,
  refreshInBackground,
} from '../core/index/files';
import type { Index } from '../core/index/reader';
import { DamagedIndexError } from '../core/index/table';
import { OutdatedIndexError } from '../core/inject/deliver';
import { forgetOutages, noteOutage } from './outages';

let heavy: unknown;

export function loadIndexerAndCapture(): typeof import('./heavy') {
  heavy ??= loadBundle('heavy');
  return heavy as typeof import('./heavy');
}

/**
 * Runs `use` on a current index, loading the indexer only if a stamp says that a source changed. With
 * `later`, a large index is used as it is, and with `thorough` if its stamps hold; the background then checks it. Returns undefined while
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
  const refreshed = (mayPatch: boolean): T | undefined => {
    // The settings are read only here. While they are unchanged, the index has a copy that costs nothing.
    if (findOffSwitch(project)) return undefined;
    loadIndexerAndCapture().syncSafetyCopies(project);
    const index = loadIndexerAndCapture().openIndexWithoutWaiting(project, mayPatch);
    if (!index) return undefined;
    index.isLatest = true;
    return work(index);
  };
  const current =
    check === 'thorough' || check === 'later'
      ? openLargeIndex(project, check)
      : openIndexIfCurrent(project, check);
  if (!current) return refreshed(true);
  try {
    return work(current);
  } catch (error) {
    if (error instanceof DamagedIndexError || error instanceof OutdatedIndexError)
      return refreshed(error instanceof OutdatedIndexError);
    throw error;
  }
}

function openLargeIndex(project: Project, check: 'thorough' | 'later'): Index | undefined {
  const index = check === 'later' ? openStoredIndex(project) : openIndexIfCurrent(project, 'full');
  if (!index || index.meta.entries <= LARGE_STORE) return undefined;
  refreshInBackground(project);
  return index;
}

let hasFailed = false;

/** The server runs a hook many times, and one run's failures are not the next one's. */
export function forgetFailures(): void {
  hasFailed = false;
  forgetOutages();
}

/** Notes a success only if no part failed, because `heed doctor` takes a success for the end of a failure. */
export function noteHookEnd(project: Project, hook: HookName): void {
  if (!hasFailed) noteSuccess(project, hook);
}

/** Losing a hint is cheaper than blocking work, so a failure only tells the person and `heed doctor`. */
export function failOpen<T>(project: Project, hook: HookName, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (shared.heedRelayedRun?.isDeclined) throw error;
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
  if (shared.heedRelayedRun) return shared.heedRelayedRun.input;
  const chunks: Buffer[] = [];
  for (;;) {
    const chunk = Buffer.allocUnsafeSlow(65_536);
    const size = whenReady(() => fs.readSync(0, chunk, 0, chunk.length, null));
    if (size === 0) return Buffer.concat(chunks).toString();
    chunks.push(chunk.subarray(0, size));
  }
}

export function writeStdout(text: string): void {
  if (shared.heedRelayedRun) {
    shared.heedRelayedRun.print(text);
    return;
  }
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
