import type { Entry, Section } from './entry';
import type { SourceName } from './source-traits';
import { sourceTraits } from './source-traits';

/** The two checklists that a context starts with. Every other one is named after a kind of file. */
export const COMMANDS_CHECKLIST = 'commands';
export const REQUESTS_CHECKLIST = 'requests';

/** Display names for the kinds of file that cover more than one language. */
const FAMILY_NAMES = new Map([
  ['js', 'JS and TS'],
  ['java', 'JVM'],
  ['c', 'C and C++'],
]);

/** Other tools may use the key `checklist`, so a shared line is known by having `line` too. */
export function readLineKeys(
  { checklist, line, id, weight }: Record<string, unknown>,
  source: SourceName,
): Entry['line'] {
  const lineId = sourceTraits({ source }).isChecklist ? id : line;
  if (typeof checklist !== 'string' || typeof lineId !== 'string' || !/^\w{1,20}$/.test(checklist))
    return undefined;
  return { checklist, id: lineId, weight: Number(weight) > 0 ? Number(weight) : 1 };
}

export const isOpeningChecklist = (name: string): boolean =>
  name === COMMANDS_CHECKLIST || name === REQUESTS_CHECKLIST;

export function describeChecklist(name: string): string {
  if (isOpeningChecklist(name)) return name;
  return `${FAMILY_NAMES.get(name) ?? `.${name}`} files`;
}

/** A line's example is its body. An entry with no body has its title as a section, which is skipped. */
export function readExample({ title }: Pick<Entry, 'title'>, sections: Section[]): string {
  return sections.flatMap(({ text }) => (text === title ? [] : text)).join(' ');
}
