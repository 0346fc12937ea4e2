import type { Settings } from '../../base/config/settings';
import type { IndexedEntry } from '../index/format';
import type { Piece } from './piece';

/** A long language guide is in scope for most edits, so its sections need a strong match to hold one. */
const HOLD_CONFIDENCE = 0.4;

/** What the choice to hold a call depends on, beside the pieces that were selected for it. */
export interface HoldFacts {
  setting: Settings['hold'];
  /** An earlier call of this batch was held, and this one changes something. */
  mustWait: boolean;
  /** The model lacks instructions for these files that the host or a session's start would have given it. */
  lacksInstructions: boolean;
  /** Whether a call has already been held for the file or command that the piece matched. */
  wasHeldFor(piece: Piece): boolean;
  isReviewed(entry: IndexedEntry): boolean;
  wasSent(sectionKey: string): boolean;
}

/** Decides whether to hold a call, and which pieces go out either way. It reads and changes nothing. */
export function planHold(pieces: Piece[], facts: HoldFacts): { wantsHold: boolean; due: Piece[] } {
  const { mustWait } = facts;
  const wantsHold =
    mustWait ||
    pieces.some((piece) => !facts.wasHeldFor(piece) && justifiesHold(piece, facts)) ||
    facts.lacksInstructions;
  // What went out earlier in this batch is about to be read, so only a first hold or a violation repeats it.
  const isDue = ({ sections, scope }: Piece): boolean =>
    (wantsHold && (!mustWait || Boolean(scope?.violation))) ||
    sections.some(({ key }) => !facts.wasSent(key));
  return { wantsHold, due: pieces.filter(isDue) };
}

export function justifiesHold(
  { entry, scope, trigger, confidence = 1 }: Piece,
  { setting, isReviewed }: Pick<HoldFacts, 'setting' | 'isReviewed'>,
): boolean {
  if (setting === 'never' || (setting === 'scoped' && (!scope || trigger || confidence < HOLD_CONFIDENCE)))
    return false;
  return isReviewed(entry);
}
