import type { LogCommit } from '../../base/git/log';
import { STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { clip, oneLine } from '../../base/util/text';
import { blankEntry, type Entry } from '../entries/entry';
import { deriveId } from '../entries/id';
import type { SourceName } from '../entries/source-traits';
import type { ChronicleNote } from './chronicle';
import { findRevertedCommits, withoutReverted } from './reverts';
import {
  EXPORT_SUFFIX,
  parseCommitMessage,
  type Trailer,
  trailerValues,
  WISDOM_TRAILERS,
  wisdomText,
} from './trailers';

export interface AnnotatedCommit extends LogCommit {
  note?: ChronicleNote;
}

/** An entry that lives in a commit's message or note, and so has no file. */
export interface CommitMessageEntry {
  entry: Entry;
  text: string;
}

/** A commit of more files than this says nothing about any one of them. */
const MAX_SCOPE = 200;
const MAX_TITLE = 200;
const MAX_TEXT = 4_000;

/** Reads one commit's entries. Each id is derived from the text, so it survives a rebase or a squash. */
export function readCommitEntries(commit: AnnotatedCommit): CommitMessageEntry[] {
  const files = commit.files.filter((file) => !file.startsWith(`${STORE}/`));
  const scope = files.length > MAX_SCOPE ? [] : files;
  const stated = (
    source: SourceName,
    kind: string,
    written: string,
    keys: Partial<Entry>,
  ): CommitMessageEntry => {
    const text = written.trim().slice(0, MAX_TEXT);
    const title = clip(text, text.length > MAX_TITLE ? 80 : MAX_TITLE);
    const origin = { commit: commit.sha, authored: commit.authored, created: commit.authored.slice(0, 10) };
    return {
      entry: { ...blankEntry(deriveId(kind, oneLine(text)), kind, title, source), ...origin, ...keys },
      text,
    };
  };
  const fromTrailers = parseCommitMessage(withoutReverted(commit.body)).blocks.flatMap((block) =>
    block.flatMap(({ key, value }) => {
      const kind = WISDOM_TRAILERS[key];
      const id = EXPORT_SUFFIX.exec(value)?.[1];
      const text = wisdomText({ key, value });
      return kind
        ? stated('trailer', kind, text, {
            ...readLinks(block),
            paths: scope.map(toExactGlob),
            ...(id && { id, exported: true }),
          })
        : [];
    }),
  );
  const { summary = '', wisdom = [] } = commit.note ?? {};
  const fromNote = wisdom.map(({ kind, text, file }) =>
    stated('chronicle', kind, text, { paths: file ? [toExactGlob(file)] : [] }),
  );
  if (summary.trim()) {
    const id = deriveId('chronicle', commit.sha);
    fromNote.push(stated('chronicle', 'summary', summary, { id, title: commit.subject, files }));
  }
  return [...fromTrailers, ...fromNote];
}

function readLinks(block: Trailer[]): Pick<Entry, 'alias' | 'supersedes' | 'related'> {
  const ids = (...keys: string[]): string[] =>
    trailerValues(block, ...keys).flatMap(
      (value) => value.toLowerCase().match(/\b(?:[0-9a-f]{8}|[a-z][a-z2-7]{11})\b/g) ?? [],
    );
  return { alias: ids('Lore-id')[0], supersedes: ids('Supersedes'), related: ids('Depends-on', 'Related') };
}

/** A glob for this one file. Without a slash it would match at any depth. */
function toExactGlob(file: string): string {
  return `${file.includes('/') ? '' : '/'}${file.replace(/[{}?!]/g, '\\$&')}`;
}

export interface CommitEntries {
  /** Newest first. */
  entries: CommitMessageEntry[];
  /** The names of all that they supersede. */
  retired: Set<string>;
  idsByCommit: Map<string, string[]>;
}

export function mergeCommitEntries(newestFirst: AnnotatedCommit[]): CommitEntries {
  const idsByCommit = new Map<string, string[]>();
  const retired = new Set<string>();
  const reverted = findRevertedCommits(newestFirst);
  const all = newestFirst.flatMap((commit) => {
    const own = readCommitEntries(commit);
    idsByCommit.set(
      commit.sha,
      own.map(({ entry }) => entry.id),
    );
    if (reverted.has(commit)) return own.map(markSuperseded);
    for (const { alias, supersedes } of parseCommitMessage(commit.body).blocks.map(readLinks))
      for (const name of supersedes) if (name !== alias) retired.add(name);
    return own;
  });
  // The same text in several commits is one entry, scoped to the files of those that are still active.
  const merged = new Map<string, CommitMessageEntry>();
  for (const one of all.map((any) => (retired.has(any.entry.alias ?? '') ? markSuperseded(any) : any))) {
    const first = merged.get(one.entry.id)?.entry;
    if (!first || (first.status !== 'active' && one.entry.status === 'active')) merged.set(one.entry.id, one);
    else if (first.status === one.entry.status) first.paths = unique([...first.paths, ...one.entry.paths]);
  }
  return { entries: [...merged.values()], retired, idsByCommit };
}

function markSuperseded({ entry, text }: CommitMessageEntry): CommitMessageEntry {
  return { entry: { ...entry, status: 'superseded' }, text };
}
