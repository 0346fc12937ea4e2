import type { IndexedEntry } from '../index/format';
import { CodeReader } from '../staleness/reader';
import { checkStaleness, type Staleness } from '../staleness/stale';
import type { Cue } from './cue';
import { createTouchCheck } from './touched-symbols';

/** About how much cited code one hook reads. Beyond that, it only checks that files exist. */
const CODE_BYTES = 512 * 1024;

/** What `selectPieces` needs to know about the code. It is passed in, so that selection reads no file. */
export interface CodeView {
  stalenessOf(entry: IndexedEntry): Staleness;
  /** Whether the call may bear on a symbol of this file. */
  isTouched(file: string, symbol: string): boolean;
}

export function viewWorkTree(root: string, { parts }: Cue): CodeView {
  return { stalenessOf: createStalenessCheck(root), isTouched: createTouchCheck(root, parts) };
}

/** Tells how stale an entry is, at a cost that a hook can bear. */
export function createStalenessCheck(root: string): (entry: IndexedEntry) => Staleness {
  const reader = new CodeReader(root, CODE_BYTES);
  return (entry) => checkStaleness(reader, entry);
}
