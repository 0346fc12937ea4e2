import { oneLine } from '../../../base/util/text';
import type { ImportedDocument } from '../../../core/store/imports';
import { nestMessage } from '../markdown';

/** A conversation as a doc. `source` is the same in every export that holds it. */
export interface Chat extends ImportedDocument {
  source: string;
}

export interface ChatTurn {
  speaker: string;
  text: string;
}

export function formatTurns(title: string, turns: ChatTurn[]): string {
  const said = turns.filter(({ text }) => text.trim());
  const blocks = said.map(
    ({ speaker, text }, i) =>
      `${speaker === said[i - 1]?.speaker ? '' : `## ${speaker}\n\n`}${nestMessage(text)}`,
  );
  return said.length > 0 ? [`# ${oneLine(title)}`, ...blocks].join('\n\n') : '';
}

/** Walks from the root to `leaf`: the conversation as last seen, without replies that were regenerated. */
export function branchTo<T>(leaf: T | undefined, parentOf: (node: T) => T | undefined): T[] {
  const branch = new Set<T>();
  for (let node = leaf; node && !branch.has(node); node = parentOf(node)) branch.add(node);
  return [...branch].reverse();
}

/** `created` and `updated`, from milliseconds; 0 is unknown. */
export function toChatDates(first: number, last: number): Pick<ImportedDocument, 'created' | 'updated'> {
  const iso = (time: number): string | undefined =>
    time > 0 && time < Date.UTC(9999, 0) ? new Date(time).toISOString() : undefined;
  return { created: iso(first)?.slice(0, 10), updated: iso(last) };
}
