import type { Logged } from '../../base/git/log';
import { STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { clip, oneLine } from '../../base/util/text';
import { blankEntry, type Entry } from '../entries/entry';
import { idFor } from '../entries/id';
import type { SourceName } from '../entries/source-traits';
import type { ChronicleNote } from './chronicle';
import { revertedAmong, withoutReverted } from './reverts';
import { EXPORTED, parseMessage, type Trailer, valuesOf, WISDOM_TRAILERS, wisdomText } from './trailers';

export interface Annotated extends Logged {
  note?: ChronicleNote;
}

/** An entry that lives in a commit's message or note, and so has no file. */
export interface Stated {
  entry: Entry;
  text: string;
}

/** A commit of more files than this says nothing about any one of them. */
const MAX_SCOPE = 200;
const MAX_TITLE = 200;
const MAX_TEXT = 4_000;

/** Reads one commit's entries. Each id is derived from the text, so it survives a rebase or a squash. */
export function statedIn(commit: Annotated): Stated[] {
  const files = commit.files.filter((file) => !file.startsWith(`${STORE}/`));
  const scope = files.length > MAX_SCOPE ? [] : files;
  const stated = (source: SourceName, kind: string, written: string, keys: Partial<Entry>): Stated => {
    const text = written.trim().slice(0, MAX_TEXT);
    const title = clip(text, text.length > MAX_TITLE ? 80 : MAX_TITLE);
    const origin = { commit: commit.sha, authored: commit.authored, created: commit.authored.slice(0, 10) };
    return {
      entry: { ...blankEntry(idFor(kind, oneLine(text)), kind, title, source), ...origin, ...keys },
      text,
    };
  };
  const fromTrailers = parseMessage(withoutReverted(commit.body)).blocks.flatMap((block) =>
    block.flatMap(({ key, value }) => {
      const kind = WISDOM_TRAILERS[key];
      const id = EXPORTED.exec(value)?.[1];
      const text = wisdomText({ key, value });
      return kind
        ? stated('trailer', kind, text, {
            ...linksOf(block),
            paths: scope.map(globOf),
            ...(id && { id, exported: true }),
          })
        : [];
    }),
  );
  const { summary = '', wisdom = [] } = commit.note ?? {};
  const fromNote = wisdom.map(({ kind, text, file }) =>
    stated('chronicle', kind, text, { paths: file ? [globOf(file)] : [] }),
  );
  if (summary.trim()) {
    const id = idFor('chronicle', commit.sha);
    fromNote.push(stated('chronicle', 'summary', summary, { id, title: commit.subject, files }));
  }
  return [...fromTrailers, ...fromNote];
}

function linksOf(block: Trailer[]): Pick<Entry, 'alias' | 'supersedes' | 'related'> {
  const ids = (...keys: string[]): string[] =>
    valuesOf(block, ...keys).flatMap(
      (value) => value.toLowerCase().match(/\b(?:[0-9a-f]{8}|[a-z][a-z2-7]{11})\b/g) ?? [],
    );
  return { alias: ids('Lore-id')[0], supersedes: ids('Supersedes'), related: ids('Depends-on', 'Related') };
}

/** A glob for this one file. Without a slash it would match at any depth. */
function globOf(file: string): string {
  return `${file.includes('/') ? '' : '/'}${file.replace(/[{}?!]/g, '\\$&')}`;
}

export interface Statements {
  /** Newest first. */
  stated: Stated[];
  /** The names of all that they supersede. */
  retired: Set<string>;
  idsByCommit: Map<string, string[]>;
}

export function mergeStated(newestFirst: Annotated[]): Statements {
  const idsByCommit = new Map<string, string[]>();
  const retired = new Set<string>();
  const reverted = revertedAmong(newestFirst);
  const all = newestFirst.flatMap((commit) => {
    const own = statedIn(commit);
    idsByCommit.set(
      commit.sha,
      own.map(({ entry }) => entry.id),
    );
    if (reverted.has(commit)) return own.map(superseded);
    for (const { alias, supersedes } of parseMessage(commit.body).blocks.map(linksOf))
      for (const name of supersedes) if (name !== alias) retired.add(name);
    return own;
  });
  // The same text in several commits is one entry, scoped to the files of those that are still active.
  const merged = new Map<string, Stated>();
  for (const one of all.map((any) => (retired.has(any.entry.alias ?? '') ? superseded(any) : any))) {
    const first = merged.get(one.entry.id)?.entry;
    if (!first || (first.status !== 'active' && one.entry.status === 'active')) merged.set(one.entry.id, one);
    else if (first.status === one.entry.status) first.paths = unique([...first.paths, ...one.entry.paths]);
  }
  return { stated: [...merged.values()], retired, idsByCommit };
}

function superseded({ entry, text }: Stated): Stated {
  return { entry: { ...entry, status: 'superseded' }, text };
}
