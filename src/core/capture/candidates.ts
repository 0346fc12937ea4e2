import path from 'node:path';
import type { GitProject } from '../../base/project/project';
import { KEEP_MS } from '../../base/project/prune';
import { sumBy } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { listFolder, readText } from '../../base/util/files';
import { locateClaudeSession, locateSessions, readSession } from '../transcripts/agents';
import { findTranscript } from '../transcripts/claude-code/locate';
import type { Session, SessionLocation } from '../transcripts/session';
import { withCopyLimit } from '../transcripts/sqlite';
import { sessionsFolder } from './hook-state';

export interface CandidateSession extends SessionLocation {
  /** Whether heed's hooks ran in it. If so, the ledger knows which of its edits are already committed. */
  watched: boolean;
}

/** Thrown when there is more to read than a hook should wait for. */
export class BacklogError extends Error {}

/** How many sessions stay in memory, since consecutive commits tend to share theirs. */
const MAX_CACHED = 8;

/** The sessions that may be behind a commit. */
export class CandidateSessions {
  /** Why each transcript that had to be left out could not be read. */
  readonly unread = new Set<string>();
  private readonly cache = new Map<string, Session>();
  private found?: Map<string, CandidateSession>;

  constructor(
    private readonly project: GitProject,
    private readonly since = Date.now() - KEEP_MS,
    private readonly maxBytes = Number.POSITIVE_INFINITY,
  ) {}

  /** Lists them oldest first. The session `committer` is added even if it began in another repository. */
  all(committer?: string): CandidateSession[] {
    this.found ??= this.locate();
    const elsewhere = committer && !this.found.has(committer) && findTranscript(committer);
    if (elsewhere)
      this.found.set(committer, { ...locateClaudeSession(committer, elsewhere), watched: false });
    return [...this.found.values()]
      .filter(({ modified }) => modified >= this.since)
      .sort((a, b) => a.modified - b.modified);
  }

  requireWithinLimit(wanted: CandidateSession[]): void {
    if (sumBy(wanted, ({ bytes }) => bytes) > this.maxBytes) throw new BacklogError();
  }

  /** Returns undefined if it cannot be read, because one broken transcript must not stop every capture. */
  read(candidate: CandidateSession): Session | undefined {
    try {
      const session = this.cache.get(candidate.id) ?? readSession(candidate);
      this.cache.delete(candidate.id);
      this.cache.set(candidate.id, session);
      if (this.cache.size > MAX_CACHED) this.cache.delete(this.cache.keys().next().value ?? '');
      return session;
    } catch (error) {
      this.unread.add(error instanceof HeedError ? error.message : `${candidate.file}: ${error}`);
      return undefined;
    }
  }

  private locate(): Map<string, CandidateSession> {
    const onProblem = (problem: string): void => void this.unread.add(problem);
    const located = withCopyLimit(this.maxBytes, () =>
      locateSessions(this.project.root, this.since, { onProblem }),
    );
    if (!located) throw new BacklogError();
    const found = new Map(located.map((one) => [one.id, { ...one, watched: false }]));
    const folder = sessionsFolder(this.project);
    for (const id of listFolder(folder).filter((name) => !name.startsWith('.'))) {
      const file = found.has(id) ? undefined : findTranscript(id, readText(path.join(folder, id)));
      const known = file ? locateClaudeSession(id, file) : found.get(id);
      if (known) found.set(id, { ...known, watched: true });
    }
    return found;
  }
}
