import { unique } from '../../base/util/collections';
import { hashText, oneLine } from '../../base/util/text';
import type { Ledger } from './ledger';

/** A shorter error, such as "FAIL", would match every failure. */
export const MIN_ERROR_CHARS = 12;

/** With fewer words left, as in "expected … to equal …", unrelated errors would look alike. */
const MIN_KIND_WORDS = 5;
const PARTICULARS = /`[^`]*`|"[^"]*"|(?<!\w)'[^']*'|‘[^’]*’|[^\s(]*[\\/][^\s)]*\.\w+[:\d]*|\b\d[\d.:]*\b/g;

/** Returns an error without its names, paths and numbers, so one lint rule is one kind in any file. */
export function errorKind(signature: string): string {
  const general = oneLine(signature.replace(PARTICULARS, '…'));
  return (general.match(/\p{L}{2,}/gu)?.length ?? 0) >= MIN_KIND_WORDS ? general : signature;
}

const errorKey = (text: string): string => `e${hashText(text)}`;

/** Whether another session met this very error, or two others met its kind. */
export function wasMetBefore(ledger: Ledger, session: string, signature: string): boolean {
  if (signature.length < MIN_ERROR_CHARS) return false;
  const earliest = ledger.kinds[errorKey(errorKind(signature))] ?? [];
  return (
    (ledger.errors[errorKey(signature)] ?? session) !== session ||
    (earliest.length > 1 && !earliest.includes(session))
  );
}

export function noteError(ledger: Ledger, session: string, signature: string): void {
  const kind = errorKey(errorKind(signature));
  ledger.errors[errorKey(signature)] ??= session;
  ledger.kinds[kind] = unique([...(ledger.kinds[kind] ?? []), session]).slice(0, 2);
}
