import { oneLine } from '../../../base/util/text';
import type { Imported } from '../../../core/store/imports';
import { nested } from '../markdown';

/** A conversation as a doc. `source` is the same in every export that holds it. */
export interface Chat extends Imported {
  source: string;
}

export interface Turn {
  speaker: string;
  text: string;
}

export function formatTurns(title: string, turns: Turn[]): string {
  const said = turns.filter(({ text }) => text.trim());
  const blocks = said.map(
    ({ speaker, text }, i) => `${speaker === said[i - 1]?.speaker ? '' : `## ${speaker}\n\n`}${nested(text)}`,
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
export function datesOf(first: number, last: number): Pick<Imported, 'created' | 'updated'> {
  const iso = (time: number): string | undefined =>
    time > 0 && time < Date.UTC(9999, 0) ? new Date(time).toISOString() : undefined;
  return { created: iso(first)?.slice(0, 10), updated: iso(last) };
}
