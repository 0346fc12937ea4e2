import path from 'node:path';
import { blobsOf } from '../../base/git/blobs';
import { changesOf, previousChange } from '../../base/git/commits';
import type { Commit } from '../../base/git/log';
import { type GitProject, projectPath } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { realPath } from '../../base/util/files';
import { hashText } from '../../base/util/text';
import { CodeReader } from '../staleness/reader';
import { codeFiles } from '../store/summaries';
import type { Edit, Session, SessionEvent } from '../transcripts/session';
import { newWords, shareWords } from '../transcripts/words';
import type { Candidate, Candidates } from './candidates';
import { firstUnsummarised, type Ledger, type Pending, type Progress, progressOf } from './ledger';
import type { CaptureListener } from './listener';
import { findRenames, markNewFiles, markWrittenFiles, readNewFiles } from './renames';

/** git keeps whole seconds, so a commit may have been made up to this long after its stated time. */
const CLOCK_GRAIN_MS = 1_000;

/** This is more than the clocks of two machines that share a folder usually differ by. */
const CLOCK_DRIFT_MS = 10 * 60_000;

export interface Scene {
  project: GitProject;
  ledger: Ledger;
  candidates: Candidates;
  listeners: CaptureListener[];
}

/** A session that was behind a commit. */
export interface Link {
  /** The session, with its events up to the commit. */
  session: Session;
  /** The index of the first event that no earlier commit has accounted for. */
  from: number;
  /** Its edits that the commit holds. */
  edits: Edit[];
  /** The edits that the commit holds only a part of, with the rest still in the work tree. */
  partial: Edit[];
  /** All its uncommitted edits of the commit's files, also those that later ones replaced. */
  tried: Edit[];
  /** The commit's name for each new file that was renamed after the session wrote it. */
  renames: Map<string, string>;
  isCommitter: boolean;
}

/** Finds the sessions that edited the commit's files or made the commit. Being the newest is not enough. */
export function linkSessions(scene: Scene, commit: Commit, { committer, past }: Pending): Link[] {
  const { project, ledger, candidates } = scene;
  const { root } = project;
  const files = new Set(codeFiles(commit));
  const hashes = new Set([...files].map((file) => fileKey(path.join(root, file))));
  const until = Math.min(commit.committedAt, past?.until ?? commit.committedAt) + CLOCK_GRAIN_MS;
  const committedWords = once((file) => newWords(changesOf(root, commit.sha, file)));
  const lastCommitted = once((file) => previousChange(root, commit, file));
  const leftOut = once((file) => (past ? new Set<string>() : linesLeftOut(root, commit.sha, file)));
  const nameOf = once((file) => projectPath(project, file, root) ?? '');
  const newFiles = once((sha) => readNewFiles(root, sha, files));
  const marks = once((sha) => markNewFiles(newFiles(sha)));
  const isInCommit = (hash: string): boolean => hashes.has(hash) || marks(commit.sha).has(hash);

  const wanted = candidates.all(committer).filter(({ id, stamp }) => {
    const { stamp: known, edited = [], began = 0 } = ledger.sessions[id] ?? {};
    return stamp !== known || id === committer || (began < until && edited.some(isInCommit));
  });
  candidates.requireAffordable(wanted);

  return wanted.flatMap((candidate): Link[] => {
    const { id, watched, modified } = candidate;
    const session = candidates.read(candidate);
    const unfinished = new Set(progressOf(ledger, id).partial);
    const uncommitted = noteRead(scene, candidate, session);
    if (!session) return [];
    const cutoff = isAhead(session, commit) ? Number.POSITIVE_INFINITY : until;
    const open = uncommitted.filter(({ at, path }) => at < cutoff && nameOf(path));
    const elsewhere = open.filter((edit) => !files.has(nameOf(edit.path)));
    const renames = findRenames(elsewhere, () => newFiles(commit.sha));
    const fileOf = (file: string): string => renames.get(file) ?? nameOf(file);
    const tried = open.filter((edit) => {
      if (!files.has(fileOf(edit.path))) return false;
      if ((watched && !past) || id === committer || unfinished.has(keyOf(edit))) return true;
      return (session.untimed ? modified : edit.at) + CLOCK_GRAIN_MS > lastCommitted(nameOf(edit.path));
    });
    // The person may have thrown an edit away, or staged only another part of the file.
    const edits = tried.filter(
      ({ path: file, words }) => words.length === 0 || shareWords(words, committedWords(fileOf(file))),
    );
    const isCommitter = committer
      ? id === committer
      : edits.length > 0 && session.events.some((event) => couldHaveMade(event, commit));
    if (edits.length === 0 && !isCommitter) return [];

    // A rebase gives an old commit a new time. Unless it was also amended, its work ended when authored.
    const authored = Date.parse(commit.authored) + CLOCK_GRAIN_MS;
    const end = past && edits.every(({ at }) => at < authored) ? Math.min(authored, until) : cutoff;
    const events = session.events.filter(({ at }) => at < end);
    const from = firstUnsummarised(progressOf(ledger, id), events);
    const partial = edits.filter(({ path: file, text }) =>
      text?.added.split('\n').some((line) => leftOut(fileOf(file)).has(line.trim())),
    );
    return [{ session: { ...session, events }, from, edits, partial, tried, renames, isCommitter }];
  });
}

/** A session that ends in the future ran on a fast clock, so its times do not compare with the commit's. */
function isAhead({ events }: Session, { committedAt }: Commit): boolean {
  return (events.at(-1)?.at ?? 0) > Math.max(Date.now(), committedAt) + CLOCK_DRIFT_MS;
}

/** Records what later commits need to skip this session unread, and returns its uncommitted edits. */
export function noteRead({ ledger }: Scene, { id, stamp }: Candidate, session?: Session): Edit[] {
  const progress = progressOf(ledger, id);
  const committed = new Set(progress.committed);
  const events = session?.events ?? [];
  const open = events.filter((event) => event.type === 'edit').filter((edit) => !committed.has(keyOf(edit)));
  const edited = [...unique(open.map((edit) => edit.path)).map(fileKey), ...markWrittenFiles(open)];
  Object.assign(progress, { stamp, edited, began: events[0]?.at, read: Date.now() });
  return open;
}

/** Marks the link's work as accounted for. Edits that the commit does not hold wait for a later one. */
export function advance(
  progress: Progress,
  { session, edits, partial }: Pick<Link, 'session' | 'edits' | 'partial'>,
): void {
  progress.cuts.push(session.events.at(-1)?.at ?? 0);
  progress.committed.push(...edits.filter((edit) => !partial.includes(edit)).map(keyOf));
  progress.partial = unique([...(progress.partial ?? []), ...partial.map(keyOf)]);
}

/** The lines that the work tree has in a file, and the commit has nowhere in it. */
function linesLeftOut(root: string, sha: string, file: string): Set<string> {
  const linesOf = (text = ''): string[] => text.split('\n').map((line) => line.trim());
  const committed = new Set(linesOf(blobsOf(root, [`${sha}:${file}`])[0]));
  return new Set(
    linesOf(new CodeReader(root).text(file)).filter((line) => /\w/.test(line) && !committed.has(line)),
  );
}

/** The key is made from the absolute path, since all worktrees share the ledger. */
const fileKey = (file: string): string => hashText(realPath(file));

const keyOf = (edit: Edit): string => hashText(`${edit.at} ${edit.path} ${edit.words.slice(0, 5)}`);

function once<T>(compute: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => known.get(key) ?? (known.set(key, compute(key)).get(key) as T);
}

/** Whether this command was running when the commit was made. It stands in for a missing git hook. */
function couldHaveMade(event: SessionEvent, { committedAt }: Commit): boolean {
  if (event.type !== 'run' || event.actions.length === 0) return false;
  return event.at < committedAt + CLOCK_GRAIN_MS && (event.endedAt ?? event.at + 600_000) >= committedAt;
}
