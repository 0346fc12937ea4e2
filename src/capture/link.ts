import path from 'node:path';
import { type Commit, previousChange } from '../git/commits';
import { listFolder, readText, stampOf, statOf } from '../state/files';
import { type GitProject, projectPath } from '../state/project';
import { KEEP_MS } from '../state/prune';
import { hashText, unique } from '../state/text';
import { codeFiles } from '../store/summaries';
import { findTranscript, subagentTranscripts, transcriptsUnder } from '../transcripts/claude-code/locate';
import { readClaudeSession } from '../transcripts/claude-code/read';
import type { Session, SessionEvent } from '../transcripts/session';
import { type Ledger, type Progress, progressOf } from './ledger';
import { sessionsFolder } from './notice';

/** git keeps whole seconds, so a commit may have been made up to this long after its stated time. */
const CLOCK_GRAIN_MS = 1_000;

/** A session that was behind a commit. */
export interface Link {
  /** With its events up to the commit. */
  session: Session;
  /** The first of them that no earlier commit has accounted for. */
  from: number;
  /** The commit's files that it edited, from the project's root. */
  files: string[];
  isCommitter: boolean;
}

interface Candidate {
  id: string;
  transcript: string;
  /** heed's hooks ran in it, so the ledger knows which of its edits are already committed. */
  watched: boolean;
}

/** The sessions that edited the commit's files or made the commit; never simply the newest one. */
export function linkSessions(
  project: GitProject,
  ledger: Ledger,
  commit: Commit,
  committer?: string,
): Link[] {
  const files = new Set(codeFiles(commit));
  const hashes = new Set([...files].map(hashText));
  const until = commit.committedAt + CLOCK_GRAIN_MS;
  return candidates(project, committer).flatMap(({ id, transcript, watched }): Link[] => {
    const progress = progressOf(ledger, id);
    const stamp = Math.max(...[transcript, ...subagentTranscripts(transcript)].map(stampOf));
    const isIdle = stamp === progress.stamp && stamp < commit.committedAt - CLOCK_GRAIN_MS;
    if (isIdle && id !== committer && !progress.edited.some((hash) => hashes.has(hash))) return [];

    const session = { ...readClaudeSession(transcript), id };
    const edits = session.events.flatMap((event) => {
      const file = event.type === 'edit' && projectPath(project, event.path, project.root);
      return file && event.at > (progress.committedUntil[hashText(file)] ?? -1)
        ? [{ file, at: event.at }]
        : [];
    });
    Object.assign(progress, { stamp, edited: unique(edits.map(({ file }) => hashText(file))) });
    const lastEdits = new Map(
      edits.filter(({ file, at }) => files.has(file) && at < until).map(({ file, at }) => [file, at]),
    );
    const isKnown = watched || id === committer;
    const own = [...lastEdits].filter(
      ([file, at]) => isKnown || at + CLOCK_GRAIN_MS > previousChange(project.root, commit, file),
    );
    const isCommitter =
      id === committer ||
      (!committer && own.length > 0 && session.events.some((event) => couldHaveMade(event, commit)));
    if (own.length === 0 && !isCommitter) return [];

    const events = session.events.filter(({ at }) => at < until);
    const from = events.findLastIndex(({ at }) => at <= progress.summarisedUntil) + 1;
    return [{ session: { ...session, events }, from, files: own.map(([file]) => file), isCommitter }];
  });
}

/** Marks the link's work as accounted for. Edits to files outside the commit wait for a later one. */
export function advance(progress: Progress, { session, files }: Link): void {
  const until = session.events.at(-1)?.at ?? 0;
  progress.summarisedUntil = Math.max(progress.summarisedUntil, until);
  for (const file of files) progress.committedUntil[hashText(file)] = until;
}

/** With no git hook to say so: one of the session's commands was running when the commit was made. */
function couldHaveMade(event: SessionEvent, { committedAt }: Commit): boolean {
  if (event.type !== 'run' || event.actions.length === 0) return false;
  return event.at < committedAt + CLOCK_GRAIN_MS && (event.endedAt ?? event.at + 600_000) >= committedAt;
}

function candidates(project: GitProject, committer: string | undefined): Candidate[] {
  const found = new Map<string, Candidate>();
  for (const [id, transcript] of transcriptsUnder(project.root))
    found.set(id, { id, transcript, watched: false });
  const folder = sessionsFolder(project);
  for (const id of unique([
    ...listFolder(folder).filter((name) => !name.startsWith('.')),
    ...(committer ? [committer] : []),
  ])) {
    const known = readText(path.join(folder, id));
    const transcript = findTranscript(id, known);
    if (transcript) found.set(id, { id, transcript, watched: known !== undefined });
  }
  return [...found.values()].filter(
    ({ transcript }) => Date.now() - (statOf(transcript)?.mtimeMs ?? 0) < KEEP_MS,
  );
}
