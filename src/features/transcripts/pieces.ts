import fs from 'node:fs';
import path from 'node:path';
import { git } from '../../base/git/run';
import { sum } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { asObject, type Json } from '../../core/transcripts/values';
import { restoreRoot } from './clean';
import { type KeptTranscript, listPieces, MAX_SESSION_BYTES } from './note';
import { type Blob, type NotesTree, readBlobLines } from './tree';

/**
 * A piece ends with the record that takes it past this size. A session that has grown is cut in the same
 * places, so git already has every piece of it but the last.
 */
const PIECE_BYTES = 128 * 1024;

export class TooLargeError extends Error {}

/** Cuts each stream of records into pieces in `scratch`. They reach git only once all are redacted. */
export function storePieces(
  root: string,
  scratch: string,
  streams: Iterable<Json>[],
  clean: (record: Json) => Json,
): string[][] {
  const files: string[] = [];
  let total = 0;
  function cut(records: Iterable<Json>): number {
    const first = files.length;
    let [text, bytes] = ['', 0];
    const flush = (): void => {
      const file = path.join(scratch, String(files.length));
      fs.writeFileSync(file, text);
      files.push(file);
      [text, bytes] = ['', 0];
    };
    for (const record of records) {
      const line = `${JSON.stringify(clean(record))}\n`;
      const size = Buffer.byteLength(line);
      text += line;
      bytes += size;
      total += size;
      if (total > MAX_SESSION_BYTES) throw new TooLargeError();
      if (bytes >= PIECE_BYTES) flush();
    }
    if (text) flush();
    return files.length - first;
  }
  const counts = streams.map(cut);
  const paths = files.map((file) => `${file}\n`).join('');
  const ids = git(root, ['hash-object', '-w', '--no-filters', '--stdin-paths'], paths).split('\n');
  return counts.map((count) => ids.splice(0, count));
}

/** Refuses a note that points outside the tree, or at more than heed would have kept. */
export function requireAllPieces(tree: NotesTree, kept: KeptTranscript): void {
  const sizes = listPieces(kept).map((id) => tree.pieces.get(id)?.bytes ?? Number.NaN);
  const total = sum(sizes);
  const what = `The transcript kept for ${kept.commit.slice(0, 7)}`;
  if (Number.isNaN(total))
    throw new HeedError(
      'not-found',
      `${what} has parts missing. \`heed sessions pull\` fetches those that the remote has.`,
    );
  if (total > MAX_SESSION_BYTES)
    throw new HeedError(
      'too-large',
      `${what} is larger than 64 MB, so heed did not write it. Read its summary instead.`,
    );
}

/** The records in these pieces, with the paths of the work tree at `root`. */
export function* readPieces(root: string, tree: NotesTree, pieces: string[]): Generator<Json> {
  const blobs = pieces.map((id) => tree.pieces.get(id) as Blob);
  for (const lines of readBlobLines(root, blobs))
    for (const line of lines) yield restoreRoot(asObject(line), root);
}
