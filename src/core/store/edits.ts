import { decodeText } from '../../base/util/decode';
import { decodeForEditing } from '../../base/util/editable';

/** Replaces a range of a file's text. The offsets are in the text that `decodeText` returns. */
export interface TextEdit {
  start: number;
  end: number;
  text: string;
}

export function applyEdits(text: string, edits: TextEdit[]): string {
  return edits
    .toSorted((a, b) => b.start - a.start)
    .reduce((rest, edit) => rest.slice(0, edit.start) + edit.text + rest.slice(edit.end), text);
}

/** Edits a file, keeping its encoding, BOM and line ends. Undefined if the encoding cannot hold the edits. */
export function editBytes(bytes: Buffer, edits: TextEdit[]): Buffer | undefined {
  const { text: raw, encode } = decodeForEditing(bytes);
  const dropped = Array.from(raw.matchAll(/\r+(?=\n)/g));
  const rawOffset = (offset: number): number =>
    dropped.reduce((at, { index, 0: run }) => (index < at ? at + run.length : at), offset);
  const moved = edits.map(({ start, end, text }) => ({ start: rawOffset(start), end: rawOffset(end), text }));
  const edited = encode(applyEdits(raw, moved));
  return decodeText(edited) === applyEdits(decodeText(bytes) ?? '', edits) ? edited : undefined;
}
