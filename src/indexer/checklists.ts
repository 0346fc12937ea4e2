import { type ChecklistLine, fitChecklist } from '../entries/checklist';
import type { Section } from '../entries/entry';
import type { Checklist, IndexedEntry } from '../search/index-format';
import { addTo } from '../state/collections';

/** Each checklist as a hook will send it, by name. `inForce` are the entries that may be sent, newest first. */
export function assembleChecklists(
  inForce: { entry: IndexedEntry; sections: Section[] }[],
): Map<string, Checklist> {
  const candidates = new Map<string, (ChecklistLine & Checklist['lines'][number])[]>();
  for (const { entry, sections } of inForce) {
    const { id, title, file, line } = entry;
    if (!line) continue;
    const example = sections.flatMap(({ text }) => (text === title ? [] : text)).join(' ');
    addTo(candidates, line.checklist, { id, title, at: file, example, weight: line.weight });
  }
  return new Map(
    Array.from(candidates, ([name, all]) => {
      const { lines, text } = fitChecklist(name, all);
      return [name, { text, lines: lines.map(({ id, title, at }) => ({ id, title, at })) }] as const;
    }).filter(([, { lines }]) => lines.length > 0),
  );
}
