import path from 'node:path';
import type { GitProject } from '../../base/project/project';
import { KEEP_MS } from '../../base/project/prune';
import { sumOf } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { listFolder, readText } from '../../base/util/files';
import { locatedClaudeSession, locateSessions, readSession } from '../transcripts/agents';
import { findTranscript } from '../transcripts/claude-code/locate';
import type { Located, Session } from '../transcripts/session';
import { withCopyLimit } from '../transcripts/sqlite';
import { sessionsFolder } from './notice';

export interface Candidate extends Located {
  /** Whether heed's hooks ran in it. If so, the ledger knows which of its edits are already committed. */
  watched: boolean;
}

/** Thrown when there is more to read than a hook should wait for. */
export class BacklogError extends Error {}

/** How many sessions stay in memory, since consecutive commits tend to share theirs. */
const KEPT = 8;

/** The sessions that may be behind a commit. */
export class Candidates {
  /** Why each transcript that had to be left out could not be read. */
  readonly unread = new Set<string>();
  private readonly kept = new Map<string, Session>();
  private found?: Map<string, Candidate>;

  constructor(
    private readonly project: GitProject,
    private readonly since = Date.now() - KEEP_MS,
    private readonly maxBytes = Number.POSITIVE_INFINITY,
  ) {}

  /** Lists them oldest first. The session `committer` is added even if it began in another repository. */
  all(committer?: string): Candidate[] {
    this.found ??= this.locate();
    const elsewhere = committer && !this.found.has(committer) && findTranscript(committer);
    if (elsewhere)
      this.found.set(committer, { ...locatedClaudeSession(committer, elsewhere), watched: false });
    return [...this.found.values()]
      .filter(({ modified }) => modified >= this.since)
      .sort((a, b) => a.modified - b.modified);
  }

  requireAffordable(wanted: Candidate[]): void {
    if (sumOf(wanted, ({ bytes }) => bytes) > this.maxBytes) throw new BacklogError();
  }

  /** Returns undefined if it cannot be read, because one broken transcript must not stop every capture. */
  read(candidate: Candidate): Session | undefined {
    try {
      const session = this.kept.get(candidate.id) ?? readSession(candidate);
      this.kept.delete(candidate.id);
      this.kept.set(candidate.id, session);
      if (this.kept.size > KEPT) this.kept.delete(this.kept.keys().next().value ?? '');
      return session;
    } catch (error) {
      this.unread.add(error instanceof HeedError ? error.message : `${candidate.file}: ${error}`);
      return undefined;
    }
  }

  private locate(): Map<string, Candidate> {
    const onProblem = (problem: string): void => void this.unread.add(problem);
    const located = withCopyLimit(this.maxBytes, () =>
      locateSessions(this.project.root, this.since, { onProblem }),
    );
    if (!located) throw new BacklogError();
    const found = new Map(located.map((one) => [one.id, { ...one, watched: false }]));
    const folder = sessionsFolder(this.project);
    for (const id of listFolder(folder).filter((name) => !name.startsWith('.'))) {
      const file = found.has(id) ? undefined : findTranscript(id, readText(path.join(folder, id)));
      const known = file ? locatedClaudeSession(id, file) : found.get(id);
      if (known) found.set(id, { ...known, watched: true });
    }
    return found;
  }
}
