import { readExample } from '../entries/checklist';
import { fitChecklists } from '../entries/checklist-text';
import type { Section } from '../entries/entry';
import type { Checklist, IndexedEntry } from './format';

/** Each checklist as a hook will send it, by name. `sendable` are the entries that are in force. */
export function assembleChecklists(
  sendable: { entry: IndexedEntry; sections: Section[] }[],
): Map<string, Checklist> {
  const candidates = sendable.flatMap(({ entry: { id, title, file, line }, sections }) => {
    if (!line) return [];
    return [{ ...line, id, title, file, example: readExample({ title }, sections) }];
  });
  return new Map(
    Array.from(fitChecklists(candidates), ([name, { lines, text }]) => [
      name,
      { text, lines: lines.map(({ id, title, file }) => ({ id, title, at: file })) },
    ]),
  );
}
