import * as z from 'zod';
import { REFLOG_WINDOW } from '../../base/git/reflog';
import { clonePath, type GitProject } from '../../base/project/project';
import { KEEP_MS } from '../../base/project/prune';
import { writeJson } from '../../base/util/files';
import { readState, tolerantRecordSchema } from '../../base/util/state';
import { withStoreLock } from '../store/lock';
import type { SessionEvent } from '../transcripts/session';

/** A commit that was made here and has not been captured. */
export interface PendingCommit {
  sha: string;
  /** The commit that it amended. */
  amends?: string;
  /** The commit that HEAD was reset from just before. This one may be the same work, committed again. */
  follows?: string;
  /** Whether it was amended or rebased after it was made. `sha` is its current hash. */
  isRewritten?: boolean;
  /** The session whose shell made it. */
  committer?: string;
  /** Set for a past commit, about which nobody is asked. Work from `until` on belongs to later commits. */
  past?: { until: number };
}

const hashes = z.array(z.string());

const progressSchema = z.object({
  /** The time of the last event in each of its summaries. */
  cuts: z.array(z.number()),
  /** Its edits that are in a commit, by hash. */
  committed: hashes,
  /** The edits of which a commit took only some lines. */
  partial: hashes.optional(),
  /** The ids of its drafts, so that a draft that the person dropped is not written again. */
  drafts: hashes,
  /** The transcript's stamp when it was last read. */
  stamp: z.number(),
  /** Hashes of the files with uncommitted edits, and of a few of their lines. */
  edited: hashes,
  /** The time of its first event, and when capture last read it. */
  began: z.number().optional(),
  read: z.number(),
});

export type SessionProgress = z.infer<typeof progressSchema>;

const ledgerSchema = z.object({
  /** Commits that need no more work, with the id of the summary if there is one. */
  commits: tolerantRecordSchema(z.string().nullable()),
  sessions: tolerantRecordSchema(z.preprocess(upgradeProgress, progressSchema)),
  /** For each error, by hash: the first session that met it. */
  errors: tolerantRecordSchema(z.string()),
  /** For each kind of error, by hash: the first two sessions that met one. */
  kinds: tolerantRecordSchema(hashes),
});

/** What capture has done in this clone. It holds hashes and times, and no text from any transcript. */
export type Ledger = z.infer<typeof ledgerSchema>;

/** How long a capture waits for the lock when nobody is waiting for its result. */
export const LOCK_WAIT_MS = 5 * 60_000;

const MAX_COMMITS = 20 * REFLOG_WINDOW;
const MAX_ERRORS = 5_000;

/** Runs `work` on the ledger while no other capture of this clone runs. `save` writes it to disk. */
export function withLedger<T>(
  project: GitProject,
  waitMs: number,
  work: (ledger: Ledger, save: () => void) => T,
): T {
  const file = clonePath(project, 'ledger.json');
  const locked = (): T => {
    const ledger = readState(file, ledgerSchema) ?? ledgerSchema.parse({});
    return work(ledger, () => writeJson(file, pruneLedger(ledger)));
  };
  return withStoreLock(project, locked, waitMs);
}

export function ensureProgress(ledger: Ledger, session: string): SessionProgress {
  const read = Date.now();
  ledger.sessions[session] ??= { cuts: [], committed: [], drafts: [], stamp: 0, edited: [], read };
  return ledger.sessions[session];
}

export function findFirstUnsummarised({ cuts }: SessionProgress, events: SessionEvent[]): number {
  const end = events.at(-1)?.at ?? 0;
  const cut = Math.max(0, ...cuts.filter((at) => at <= end));
  return events.findLastIndex(({ at }) => at <= cut) + 1;
}

/** A record with no `cuts` is an old one that hashes its files differently, so its session is read again. */
function upgradeProgress(stored: unknown): unknown {
  const old = Object(stored);
  return old.cuts ? old : { ...old, cuts: [old.summarisedUntil ?? 0], read: old.stamp, stamp: 0 };
}

function pruneLedger({ commits, sessions, errors, kinds }: Ledger): Ledger {
  const latest = <T>(record: Record<string, T>, limit: number): Record<string, T> =>
    Object.fromEntries(Object.entries(record).slice(-limit));
  const live = Object.entries(sessions).filter(([, { read }]) => Date.now() - read < 2 * KEEP_MS);
  return {
    commits: latest(commits, MAX_COMMITS),
    sessions: Object.fromEntries(live),
    errors: latest(errors, MAX_ERRORS),
    kinds: latest(kinds, MAX_ERRORS),
  };
}
