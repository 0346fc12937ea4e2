import path from 'node:path';
import { type Commit, changesOf, previousChange } from '../git/commits';
import { listFolder, readText, stampOf, statOf } from '../state/files';
import { type GitProject, projectPath } from '../state/project';
import { KEEP_MS } from '../state/prune';
import { hashText, unique } from '../state/text';
import { codeFiles } from '../store/summaries';
import { findTranscript, subagentTranscripts, transcriptsUnder } from '../transcripts/claude-code/locate';
import { readClaudeSession } from '../transcripts/claude-code/read';
import type { Edit, Session, SessionEvent } from '../transcripts/session';
import { newWords, shareWords } from '../transcripts/words';
import { firstUnsummarised, type Ledger, type Progress, progressOf } from './ledger';
import { sessionsFolder } from './notice';

/** git keeps whole seconds, so a commit may have been made up to this long after its stated time. */
const CLOCK_GRAIN_MS = 1_000;

/** A session that was behind a commit. */
export interface Link {
  /** With its events up to the commit. */
  session: Session;
  /** The first of them that no earlier commit has accounted for. */
  from: number;
  /** Its edits that the commit holds. */
  edits: Edit[];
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
  const { root } = project;
  const files = new Set(codeFiles(commit));
  const hashes = new Set([...files].map(hashText));
  const until = commit.committedAt + CLOCK_GRAIN_MS;
  const committedWords = once((file) => newWords(changesOf(root, commit.sha, file)));
  const lastCommitted = once((file) => previousChange(root, commit, file));
  const fileOf = once((file) => projectPath(project, file, root) ?? '');

  return candidates(project, committer).flatMap(({ id, transcript, watched }): Link[] => {
    const progress = progressOf(ledger, id);
    const stamp = Math.max(...[transcript, ...subagentTranscripts(transcript)].map(stampOf));
    const isIdle = stamp === progress.stamp && id !== committer;
    if (isIdle && !progress.edited.some((hash) => hashes.has(hash))) return [];

    const session = { ...readClaudeSession(transcript), id };
    const committed = new Set(progress.committed);
    const open = session.events
      .filter((event) => event.type === 'edit')
      .filter((edit) => !committed.has(keyOf(edit)));
    Object.assign(progress, { stamp, edited: unique(open.map((edit) => hashText(fileOf(edit.path)))) });
    const edits = open.filter(({ path: absolute, at, words }) => {
      const file = fileOf(absolute);
      if (!files.has(file) || at >= until) return false;
      // The person may have thrown the edit away, or staged only another part of the file.
      if (words.length > 0 && !shareWords(words, committedWords(file))) return false;
      return watched || id === committer || at + CLOCK_GRAIN_MS > lastCommitted(file);
    });
    const isCommitter = committer
      ? id === committer
      : edits.length > 0 && session.events.some((event) => couldHaveMade(event, commit));
    if (edits.length === 0 && !isCommitter) return [];

    const events = session.events.filter(({ at }) => at < until);
    return [
      { session: { ...session, events }, from: firstUnsummarised(progress, events), edits, isCommitter },
    ];
  });
}

/** Marks the link's work as accounted for. Edits that the commit does not hold wait for a later one. */
export function advance(progress: Progress, { session, edits }: Link): void {
  progress.summarisedUntil = Math.max(progress.summarisedUntil, session.events.at(-1)?.at ?? 0);
  progress.committed.push(...edits.map(keyOf));
}

function keyOf(edit: Edit): string {
  return hashText(`${edit.at} ${edit.path} ${edit.words.slice(0, 5)}`);
}

function once<T>(compute: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => known.get(key) ?? (known.set(key, compute(key)).get(key) as T);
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
