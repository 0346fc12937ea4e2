import { isUnconfirmed, isUnderstood, isWisdom } from '../entries/entry';
import type { IndexedEntry } from './format';

/** Whether an entry says how things are done here today. Nobody has yet agreed to a draft, or to another worktree's wisdom. */
export function isInForce(entry: IndexedEntry): boolean {
  const { kind, status, source, manual } = entry;
  const isAgreed = !isUnconfirmed(entry) && source !== 'worktree';
  return (
    (kind === 'pattern' || isWisdom(kind)) &&
    status === 'active' &&
    isAgreed &&
    !manual &&
    isUnderstood(entry)
  );
}
