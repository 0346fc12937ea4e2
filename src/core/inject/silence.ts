import { correctTypo } from '../../base/util/typos';

/* Tells when a call's words are not worth ranking at all. Scoped entries are sent regardless. */

/** Whether an edit only changes layout, order or numbers, deletes, mends a spelling, or renames one thing. */
export function isTrivialEdit(removed: string, added: string): boolean {
  const [before = [], after = []] = [removed, added].map(
    (text): string[] => text.match(/[A-Za-z_\u00c0-\uffff][\w\u00c0-\uffff]*/g) ?? [],
  );
  const [old, kept] = [new Set(before), new Set(after)];
  const fresh = after.filter((word) => !old.has(word));
  const gone = before.filter((word) => !kept.has(word));
  const [word] = fresh;
  if (word === undefined) return true;
  if (fresh.some((other) => other !== word)) return false;
  const isRename = fresh.length > 1 && fresh.length === gone.length && new Set(gone).size === 1;
  return isRename || correctTypo(word, gone) !== undefined;
}
