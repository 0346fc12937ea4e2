import { REFLOG_WINDOW } from '../git/reflog';
import { readJson, writeJson } from '../state/files';
import { withLock } from '../state/lock';
import { clonePath, type GitProject } from '../state/project';
import { KEEP_MS } from '../state/prune';
import type { SessionEvent } from '../transcripts/session';

/** How far capture has got with one session. */
export interface Progress {
  /** Its events up to this time have been summarised. */
  summarisedUntil: number;
  /** Its edits that are in a commit, by hash. */
  committed: string[];
  /** Its drafts. One that the person dropped is not written again. */
  drafts: string[];
  /** The transcript's stamp when last read, and the files, by hash, with uncommitted edits by then. */
  stamp: number;
  edited: string[];
}

/** What capture has done in this clone. It holds hashes and times, and no text from any transcript. */
export interface Ledger {
  /** Commits that need no more work, with the id of the summary if there is one. */
  commits: Record<string, string | null>;
  sessions: Record<string, Progress>;
  /** For each error, by hash: the first session that met it. */
  errors: Record<string, string>;
}

const MAX_COMMITS = 20 * REFLOG_WINDOW;
const MAX_ERRORS = 5_000;

/** Runs `work` on the ledger, alone among all captures of this clone. `save` makes progress last. */
export function withLedger<T>(
  project: GitProject,
  waitMs: number,
  work: (ledger: Ledger, save: () => void) => T,
): T {
  const file = clonePath(project, 'ledger.json');
  return withLock(clonePath(project, 'store.lock'), waitMs, () => {
    const ledger: Ledger = { commits: {}, sessions: {}, errors: {}, ...readJson<Ledger>(file) };
    return work(ledger, () => writeJson(file, pruned(ledger)));
  });
}

export function progressOf(ledger: Ledger, session: string): Progress {
  ledger.sessions[session] ??= {
    summarisedUntil: 0,
    committed: [],
    drafts: [],
    stamp: Date.now(),
    edited: [],
  };
  return ledger.sessions[session];
}

/** The place in a session's events where its next summary begins. */
export function firstUnsummarised({ summarisedUntil }: Progress, events: SessionEvent[]): number {
  return events.findLastIndex(({ at }) => at <= summarisedUntil) + 1;
}

function pruned({ commits, sessions, errors }: Ledger): Ledger {
  const latest = <T>(record: Record<string, T>, limit: number): Record<string, T> =>
    Object.fromEntries(Object.entries(record).slice(-limit));
  const live = Object.entries(sessions).filter(([, { stamp }]) => Date.now() - stamp < 2 * KEEP_MS);
  return {
    commits: latest(commits, MAX_COMMITS),
    sessions: Object.fromEntries(live),
    errors: latest(errors, MAX_ERRORS),
  };
}
