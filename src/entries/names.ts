import type { Entry } from './entry';

/** A successor names an entry by id or file, and a decision record also by its number: `ADR-0003`, or `3`. */
export function namesOf({ id, file, alias, source }: Entry): string[] {
  return [id, file || alias || id, ...(source === 'adr' ? numberIn(file) : [])];
}

/** The names that an item of `supersedes` may stand for. */
export function readingsOf(name: string): string[] {
  return [name, ...numberIn(name)];
}

function numberIn(name: string): string[] {
  const digits = /^(?:.*\/)?\W*(?:adr\W?)?(\d+)(?:\D|$)/i.exec(name)?.[1];
  return digits ? [`adr ${Number(digits)}`] : [];
}
