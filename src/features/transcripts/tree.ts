import { randomUUID } from 'node:crypto';
import { resolveCommit } from '../../base/git/commits';
import { git, splitFields } from '../../base/git/run';
import { unique } from '../../base/util/collections';

/*
 * The tree under heed's notes ref. A note is a set of lines, so that any two can be merged. The text that
 * they point to is stored in the same tree as pieces, which git's own notes commands leave untouched.
 */

export const NOTES_REF = 'refs/notes/heed';
export const OBJECT_ID = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;

const PIECES = 'transcripts';
const BATCH_BYTES = 4 * 1024 * 1024;
const MAX_TRIES = 5;

export interface Blob {
  id: string;
  path: string;
  bytes: number;
}

export interface NotesTree {
  /** Undefined while there are no notes. */
  tip?: string;
  /** The notes, by the commit that each is on. */
  notes: Map<string, Blob>;
  /** The pieces, by their blob id. */
  pieces: Map<string, Blob>;
}

export interface NotesAdditions {
  /** The full text of each changed note, by commit. */
  notes: Map<string, string[]>;
  pieces: string[];
}

export function readNotesTree(root: string, revision = NOTES_REF): NotesTree {
  const tree: NotesTree = { tip: resolveCommit(root, revision), notes: new Map(), pieces: new Map() };
  if (!tree.tip) return tree;
  for (const entry of splitFields(git(root, ['ls-tree', '-r', '-l', '-z', '--full-tree', tree.tip]))) {
    const [, id = '', size, path = ''] = /^\d+ blob (\w+) +(\d+)\t([\w/]+)$/.exec(entry) ?? [];
    const blob = { id, path, bytes: Number(size) };
    // git spreads notes over more folders as they grow in number.
    const commit = path.replaceAll('/', '');
    if (OBJECT_ID.test(commit)) tree.notes.set(commit, blob);
    else if (path === piecePath(id)) tree.pieces.set(id, blob);
  }
  return tree;
}

const fanOutPath = (id: string): string => `${id.slice(0, 2)}/${id.slice(2)}`;
const piecePath = (id: string): string => `${PIECES}/${fanOutPath(id)}`;

/** Yields the lines of each blob in order, reading a few megabytes at a time. */
export function* readBlobLines(root: string, blobs: Blob[]): Generator<string[]> {
  const header = randomUUID();
  for (let next = 0; next < blobs.length; ) {
    let input = '';
    for (let bytes = 0; next < blobs.length && bytes < BATCH_BYTES; next++) {
      const blob = blobs[next] as Blob;
      input += `${blob.id}\n`;
      bytes += blob.bytes;
    }
    const texts = git(root, ['cat-file', `--batch=${header}`], input).split(header);
    for (const text of texts.slice(1)) yield text.split(/\r?\n/).filter(Boolean);
  }
}

export function readNoteLines(root: string, tree: NotesTree, commit: string): string[] {
  const note = tree.notes.get(commit);
  return note ? [...readBlobLines(root, [note])].flat() : [];
}

/** Returns the commit's note with these lines added, or nothing if it already has them all. */
export function extendNote(
  root: string,
  tree: NotesTree,
  commit: string,
  lines: string[],
): [string, string[]][] {
  const own = unique(readNoteLines(root, tree, commit));
  const all = unique([...own, ...lines]);
  return all.length > own.length ? [[commit, all]] : [];
}

/** Commits on top of `tree`. git refuses if the ref has meanwhile gained anything that this would lose. */
export function commitNotes(
  root: string,
  tree: NotesTree,
  { notes, pieces }: NotesAdditions,
  message: string,
  { merged, ref = NOTES_REF }: { merged?: string; ref?: string } = {},
): void {
  const data = (text: string): string => `data ${Buffer.byteLength(text)}\n${text}`;
  const commands = [
    `commit ${ref}`,
    `committer heed <> ${Math.floor(Date.now() / 1000)} +0000`,
    data(message),
    ...(tree.tip ? [`from ${tree.tip}`] : []),
    ...(merged ? [`merge ${merged}`] : []),
    ...pieces.map((id) => `M 100644 ${id} ${piecePath(id)}`),
    ...Array.from(
      notes,
      ([commit, lines]) =>
        `M 100644 inline ${tree.notes.get(commit)?.path ?? fanOutPath(commit)}\n${data(`${lines.join('\n')}\n`)}`,
    ),
    'done\n',
  ];
  git(root, ['fast-import', '--quiet', '--done'], commands.join('\n'));
}

/** Runs `change` again if it failed because git, or another heed, moved the ref first. */
export function changeNotesTree<T>(root: string, change: (tree: NotesTree) => T): T {
  for (let tries = 1; ; tries++) {
    const tree = readNotesTree(root);
    try {
      return change(tree);
    } catch (error) {
      if (tries === MAX_TRIES || resolveCommit(root, NOTES_REF) === tree.tip) throw error;
    }
  }
}
