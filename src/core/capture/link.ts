import path from 'node:path';
import { readBlobTexts } from '../../base/git/blobs';
import { findPreviousChangeTimes } from '../../base/git/commits';
import { readChangedTexts } from '../../base/git/diff';
import type { GitCommit } from '../../base/git/log';
import { type GitProject, projectPath } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { realPath } from '../../base/util/files';
import { hashText } from '../../base/util/text';
import { CodeReader } from '../staleness/reader';
import { codeFiles } from '../store/summaries';
import type { EditEvent, Session, SessionEvent } from '../transcripts/session';
import { findNewWords, shareWords } from '../transcripts/words';
import type { CandidateSession, CandidateSessions } from './candidates';
import {
  ensureProgress,
  findFirstUnsummarised,
  type Ledger,
  type PendingCommit,
  type SessionProgress,
} from './ledger';
import type { CaptureListener } from './listener';
import { findRenames, markNewFiles, markWrittenFiles, readNewFiles } from './renames';

/** git keeps whole seconds, so a commit may have been made up to this long after its stated time. */
const CLOCK_GRAIN_MS = 1_000;

/** This is more than the clocks of two machines that share a folder usually differ by. */
const CLOCK_DRIFT_MS = 10 * 60_000;

export interface CaptureRun {
  project: GitProject;
  ledger: Ledger;
  candidates: CandidateSessions;
  listeners: CaptureListener[];
}

/** A session that was behind a commit. */
export interface SessionLink {
  /** The session, with its events up to the commit. */
  session: Session;
  /** The index of the first event that no earlier commit has accounted for. */
  from: number;
  /** Its edits that the commit holds. */
  edits: EditEvent[];
  /** The edits that the commit holds only a part of, with the rest still in the work tree. */
  partial: EditEvent[];
  /** All its uncommitted edits of the commit's files, also those that later ones replaced. */
  tried: EditEvent[];
  /** The commit's name for each new file that was renamed after the session wrote it. */
  renames: Map<string, string>;
  isCommitter: boolean;
}

/** Finds the sessions that edited the commit's files or made the commit. Being the newest is not enough. */
export function linkSessions(
  scene: CaptureRun,
  commit: GitCommit,
  { committer, past }: PendingCommit,
): SessionLink[] {
  const { project, ledger, candidates } = scene;
  const { root } = project;
  const files = new Set(codeFiles(commit));
  const hashes = new Set([...files].map((file) => fileKey(path.join(root, file))));
  const until = Math.min(commit.committedAt, past?.until ?? commit.committedAt) + CLOCK_GRAIN_MS;
  const nameOf = memoise((file) => projectPath(project, file, root) ?? '');
  const newFiles = memoise((sha) => readNewFiles(root, sha, files));
  const marks = memoise((sha) => markNewFiles(newFiles(sha)));
  const isInCommit = (hash: string): boolean => hashes.has(hash) || marks(commit.sha).has(hash);

  const wanted = candidates.all(committer).filter(({ id, stamp }) => {
    const { stamp: known, edited = [], began = 0 } = ledger.sessions[id] ?? {};
    return stamp !== known || id === committer || (began < until && edited.some(isInCommit));
  });
  candidates.requireWithinLimit(wanted);

  return wanted.flatMap((candidate): SessionLink[] => {
    const { id, watched, modified } = candidate;
    const session = candidates.read(candidate);
    const unfinished = new Set(ensureProgress(ledger, id).partial);
    const uncommitted = noteSessionRead(scene, candidate, session);
    if (!session) return [];
    const cutoff = hasFutureTimes(session, commit) ? Number.POSITIVE_INFINITY : until;
    const open = uncommitted.filter(({ at, path }) => at < cutoff && nameOf(path));
    const elsewhere = open.filter((edit) => !files.has(nameOf(edit.path)));
    const renames = findRenames(elsewhere, () => newFiles(commit.sha));
    const fileOf = (file: string): string => renames.get(file) ?? nameOf(file);
    const inCommit = open.filter((edit) => files.has(fileOf(edit.path)));
    const touched = unique(inCommit.flatMap((edit) => [fileOf(edit.path), nameOf(edit.path)]));
    const timeOf = (edit: EditEvent): number => (session.untimed ? modified : edit.at);
    // git is asked about all of a session's files at once, and only if one of them needs it.
    const earliest = (): number =>
      inCommit.reduce((least, edit) => Math.min(least, timeOf(edit)), Date.now());
    const lastCommitted = once(() =>
      findPreviousChangeTimes(root, commit, touched, earliest() - CLOCK_DRIFT_MS),
    );
    const changes = once(() => readChangedTexts(root, commit.sha, touched));
    const committedWords = memoise((file) => findNewWords(changes().get(file) ?? { removed: '', added: '' }));
    const committedTexts = once(() =>
      readBlobTexts(
        root,
        touched.map((file) => `${commit.sha}:${file}`),
      ),
    );
    const leftOut = memoise((file) =>
      past ? new Set<string>() : findLinesLeftOut(root, file, committedTexts()[touched.indexOf(file)]),
    );
    const tried = inCommit.filter((edit) => {
      if ((watched && !past) || id === committer || unfinished.has(editKey(edit))) return true;
      return timeOf(edit) + CLOCK_GRAIN_MS > (lastCommitted().get(nameOf(edit.path)) ?? 0);
    });
    // The person may have thrown an edit away, or staged only another part of the file.
    const edits = tried.filter(
      ({ path: file, words }) => words.length === 0 || shareWords(words, committedWords(fileOf(file))),
    );
    const isCommitter = committer
      ? id === committer
      : edits.length > 0 && session.events.some((event) => couldHaveCommitted(event, commit));
    if (edits.length === 0 && !isCommitter) return [];

    // A rebase gives an old commit a new time. Unless it was also amended, its work ended when authored.
    const authored = Date.parse(commit.authored) + CLOCK_GRAIN_MS;
    const end = past && edits.every(({ at }) => at < authored) ? Math.min(authored, until) : cutoff;
    const events = session.events.filter(({ at }) => at < end);
    const from = findFirstUnsummarised(ensureProgress(ledger, id), events);
    const partial = edits.filter(({ path: file, text }) =>
      text?.added.split('\n').some((line) => leftOut(fileOf(file)).has(line.trim())),
    );
    return [{ session: { ...session, events }, from, edits, partial, tried, renames, isCommitter }];
  });
}

/** A session that ends in the future ran on a fast clock, so its times do not compare with the commit's. */
function hasFutureTimes({ events }: Session, { committedAt }: GitCommit): boolean {
  return (events.at(-1)?.at ?? 0) > Math.max(Date.now(), committedAt) + CLOCK_DRIFT_MS;
}

/** Records what later commits need to skip this session unread, and returns its uncommitted edits. */
export function noteSessionRead(
  { ledger }: CaptureRun,
  { id, stamp }: CandidateSession,
  session?: Session,
): EditEvent[] {
  const progress = ensureProgress(ledger, id);
  const committed = new Set(progress.committed);
  const events = session?.events ?? [];
  const open = events
    .filter((event) => event.type === 'edit')
    .filter((edit) => !committed.has(editKey(edit)));
  const edited = [...unique(open.map((edit) => edit.path)).map(fileKey), ...markWrittenFiles(open)];
  Object.assign(progress, { stamp, edited, began: events[0]?.at, read: Date.now() });
  return open;
}

/** Marks the link's work as accounted for. Edits that the commit does not hold wait for a later one. */
export function markSummarised(
  progress: SessionProgress,
  { session, edits, partial }: Pick<SessionLink, 'session' | 'edits' | 'partial'>,
): void {
  progress.cuts.push(session.events.at(-1)?.at ?? 0);
  progress.committed.push(...edits.filter((edit) => !partial.includes(edit)).map(editKey));
  progress.partial = unique([...(progress.partial ?? []), ...partial.map(editKey)]);
}

/** The lines that the work tree has in a file, and the commit has nowhere in it. */
function findLinesLeftOut(root: string, file: string, committedText?: string): Set<string> {
  const linesOf = (text = ''): string[] => text.split('\n').map((line) => line.trim());
  const committed = new Set(linesOf(committedText));
  return new Set(
    linesOf(new CodeReader(root).text(file)).filter((line) => /\w/.test(line) && !committed.has(line)),
  );
}

/** The key is made from the absolute path, since all worktrees share the ledger. */
const fileKey = (file: string): string => hashText(realPath(file));

const editKey = (edit: EditEvent): string => hashText(`${edit.at} ${edit.path} ${edit.words.slice(0, 5)}`);

function once<T>(compute: () => T): () => T {
  const known = memoise(compute);
  return () => known('');
}

function memoise<T>(compute: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => known.get(key) ?? (known.set(key, compute(key)).get(key) as T);
}

/** Whether this command was running when the commit was made. It stands in for a missing git hook. */
function couldHaveCommitted(event: SessionEvent, { committedAt }: GitCommit): boolean {
  if (event.type !== 'run' || event.actions.length === 0) return false;
  return event.at < committedAt + CLOCK_GRAIN_MS && (event.endedAt ?? event.at + 600_000) >= committedAt;
}
