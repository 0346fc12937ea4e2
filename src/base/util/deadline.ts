import { OutOfTimeError } from './errors';

/** On a busy machine, work may take this many times its limit by the clock. */
const BUSY_FACTOR = 3;

const GIT_START_MS = 30;
const MIN_GIT_MS = 5;

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1_000;
}

/**
 * Returns a function that gives the milliseconds left. Time in which other programs kept this process waiting
 * counts for less, since handing the work to the background would not get it done sooner.
 */
export function startDeadline(ms: number): () => number {
  const [cpu, clock] = [cpuMs(), performance.now()];
  return () => {
    const elapsed = performance.now() - clock;
    return ms - Math.max(Math.min(cpuMs() - cpu, elapsed), elapsed / BUSY_FACTOR);
  };
}

/** What is left for the work in `withHookDeadline`: for parsing, and for waiting on git. */
let current: { parsing: () => number; gitMs: number } | undefined;

/** Within `work`, indexing and git throw `OutOfTimeError` once they have used up their time. */
export function withHookDeadline<T>(ms: number, work: () => T): T {
  current = { parsing: startDeadline(ms), gitMs: ms };
  try {
    return work();
  } finally {
    current = undefined;
  }
}

export const hookDeadline = (): (() => number) | undefined => current?.parsing;

/** Gives `run` the time that git has left, if there is a limit, and charges it for what it took. */
export function chargeGitTime<T>(run: (timeout: number | undefined) => T): T {
  if (!current) return run(undefined);
  if (current.gitMs <= 0) throw new OutOfTimeError();
  const started = performance.now();
  const result = run(Math.ceil(current.gitMs));
  // Starting any process takes a while on a busy machine, which says nothing of the work.
  current.gitMs -= Math.max(MIN_GIT_MS, performance.now() - started - GIT_START_MS);
  return result;
}
