import { type Entry, isSendableKind, STATUSES } from '../../core/entries/entry';
import { isInStore } from '../../core/entries/source-traits';
import { STATUS_WORDS } from '../../core/entries/status-words';
import type { Fault } from './fault';
import type { LintPage } from './page';

const KNOWN: string[] = [...STATUSES, ...STATUS_WORDS.map(({ status }) => status)];

/** An unknown status keeps a rule from being sent. The index already reports that for the store's files. */
export function findStatusFaults(page: LintPage, { kind, status, source }: Entry): Fault[] {
  if (isInStore({ source }) || KNOWN.includes(status) || !isSendableKind(kind)) return [];
  const inBody = page.document.body.search(/^.{0,12}(?:stat(?:us|ut|o)|estado)\b/im);
  const at = page.findOffset(['status']) ?? (inBody < 0 ? undefined : page.bodyStart + inBody);
  const cause = 'its status is none that heed knows, so it is searched but never sent';
  const fix = 'Start the status with accepted, proposed, rejected, deprecated or superseded.';
  return [{ rule: 'unreadable', at, cause, fix }];
}
