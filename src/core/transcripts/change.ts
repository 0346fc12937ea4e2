import { splitLines } from '../../base/util/text';
import type { EditEvent } from './session';

/** What one call does to one file, in full. A text that the transcript does not show is empty. */
export interface TextChange {
  file: string;
  removed: string;
  added: string;
}

const MAX_QUOTED_CHARS = 600;

/** Returns the lines that differ, if they are short. They are never cut: half a secret is not redacted. */
export function diffShortChange({ removed, added }: TextChange): EditEvent['change'] {
  const [before, after] = [splitLines(removed), splitLines(added)];
  const change = {
    removed: subtractLines(before, after).join('\n'),
    added: subtractLines(after, before).join('\n'),
  };
  const size = change.removed.length + change.added.length;
  return size > 0 && size <= MAX_QUOTED_CHARS ? change : undefined;
}

/** Subtracts `others` from `lines`. Each of them cancels one equal line. */
export function subtractLines(lines: string[], others: string[]): string[] {
  const left = new Map<string, number>();
  for (const line of others) left.set(line, (left.get(line) ?? 0) + 1);
  return lines.filter((line) => {
    const matches = left.get(line) ?? 0;
    if (matches > 0) left.set(line, matches - 1);
    return matches === 0;
  });
}
