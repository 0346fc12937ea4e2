import { type Entry, isSendableKind, STATUSES } from '../../core/entries/entry';
import { isInStore } from '../../core/entries/source-traits';
import { STATUS_WORDS } from '../../core/entries/status-words';
import type { Fault } from './fault';
import type { Page } from './page';

const KNOWN: string[] = [...STATUSES, ...STATUS_WORDS.map(({ status }) => status)];

/** A status that heed cannot read keeps a rule from being sent. For the store's files, the index has said so. */
export function statusFaults(page: Page, { kind, status, source }: Entry): Fault[] {
  if (isInStore({ source }) || KNOWN.includes(status) || !isSendableKind(kind)) return [];
  const inBody = page.document.body.search(/^.{0,12}(?:stat(?:us|ut|o)|estado)\b/im);
  return [
    {
      rule: 'unreadable',
      at: page.placeOf(['status']) ?? (inBody < 0 ? undefined : page.bodyStart + inBody),
      cause: 'its status is none that heed knows, so it is searched but never sent',
      fix: 'Start the status with accepted, proposed, rejected, deprecated or superseded.',
    },
  ];
}
