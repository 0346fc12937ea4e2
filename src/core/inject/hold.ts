import { isOptedIn, type Project } from '../../base/project/project';
import { isWisdom } from '../entries/entry';
import { isInStore, sourceTraits } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import { isBriefed } from './brief';
import { type Cue, type HookCall, identifyCall } from './cue';
import {
  claimSelection,
  type Delivery,
  formatAdvice,
  formatNotice,
  listSelectedEntries,
  noteStep,
  type Recipient,
  selectAndCharge,
  sendAdvice,
  withLead,
} from './deliver';
import { planHold } from './hold-plan';
import { findInstructions } from './instruction-scope';
import type { Piece } from './piece';
import { withSeldomBundle } from './seldom-on-demand';
import { renderSelection, type WasAlreadySent } from './select';
import { describeViolations, VIOLATING } from './violation-text';

const HELD =
  "[heed] Not run yet, so that you see this project's notes on it first. Send the call again, changed if they ask for that; it will go through.";
const WAITING =
  '[heed] Not run, because an earlier call in this batch was held. Send it again after that one.';

/**
 * The host shows advice only after the call has run. So a call that an unseen entry is scoped to
 * is refused once, with the entry as the reason.
 */
export function holdOrAdvise(recipient: Recipient, call: HookCall, cue: Cue): Delivery {
  const { project, index, context } = recipient;
  if (index.meta.settings.hold === 'never' || !isOptedIn(project)) return sendAdvice(recipient, cue);

  const identity = identifyCall(call);
  // Another project that the call writes to has just held it, so this project's entries join that hold.
  if (context.hasHeld && context.heldCalls.includes(identity)) return sendAdvice(recipient, cue);
  if (context.heldCalls.includes(identity)) {
    // The first held call has come back, so the model has had its turn, though the host never said so.
    if (context.heldCalls[0] === identity) context.endTurn();
    return sendAdvice(recipient, cue);
  }
  // If the rest of the batch ran, its `git commit` would commit half the work.
  const mustWait = context.heldCalls.length > 0 && !cue.readOnly;
  const inProject = (subject: string): string => context.qualify(project, subject);
  // A violation is worth one hold even when its entry has been seen.
  const hasSeen: WasAlreadySent = (key, scope) =>
    context.sent.has(key) &&
    !context.unseen.has(key) &&
    (!scope?.violation || context.heldSubjects.has(inProject(scope.subject)));
  const decision = selectAndCharge(recipient, cue, hasSeen);
  const subjectOf = ({ scope }: Piece): string => inProject(scope?.subject ?? cue.paths[0] ?? identity);
  const covering = findInstructions(recipient, cue.paths);
  const instructions =
    covering.length > 0
      ? withSeldomBundle(({ selectUnseen }) => selectUnseen(recipient, covering))
      : { pieces: [], named: [] };
  // An instruction file that goes out whole needs no reminder beside it.
  const selected = decision.pieces.filter(
    ({ entry, trigger }) => !trigger || !instructions.pieces.some((piece) => piece.entry === entry),
  );
  const { wantsHold, due: pieces } = planHold(selected, {
    setting: index.meta.settings.hold,
    mustWait,
    lacksInstructions:
      instructions.pieces.length + instructions.named.length > 0 ||
      (cue.paths.length > 0 && isBriefMissing(recipient)),
    wasHeldFor: (piece) => context.heldSubjects.has(subjectOf(piece)),
    isReviewed: (entry) => isReviewed(project, entry),
    wasSent: (key) => context.sent.has(key),
  });
  const due = { ...decision, pieces };
  const claimed = claimSelection(recipient, due, true);
  // The retry may be reworded, so all that this call touches counts as held.
  const held =
    wantsHold && context.noteHold(identity, [...decision.pieces.map(subjectOf), ...cue.paths.map(inProject)]);
  if (!held) {
    noteStep(recipient, cue, { ...due, ...claimed }, false);
    return formatAdvice(claimed);
  }
  const rules = claimSelection(recipient, instructions, true);
  const shown = { ...due, pieces: [...due.pieces, ...rules.pieces], named: [...due.named, ...rules.named] };
  noteStep(recipient, cue, shown, true);
  const texts =
    covering.length > 0 ? withSeldomBundle(({ renderInstructions }) => renderInstructions(rules)) : [];
  const violations = describeViolations(due.pieces);
  return {
    hold: true,
    ...withLead(violations.length > 0 ? VIOLATING : mustWait ? WAITING : HELD, [
      ...violations,
      ...renderSelection(due),
      ...texts,
    ]),
    notice: formatNotice(
      violations.length > 0 ? 'held a call that breaks' : 'held a call to show',
      listSelectedEntries(shown),
    ),
  };
}

/** A session's first call in another project may be a write, which that project's `always` entries govern. */
function isBriefMissing(recipient: Recipient): boolean {
  const { project, index, context } = recipient;
  if (project.root === context.home.root || isBriefed(recipient)) return false;
  return index.overview().always.some((number) => {
    const entry = index.entry(number);
    const isDue = index.sectionsOf(entry).some(({ key, hostLoads }) => !hostLoads && !context.sent.has(key));
    return isDue && isReviewed(project, entry);
  });
}

/** Nobody has reviewed wisdom that is not committed yet. */
export function isReviewed(project: Project, entry: IndexedEntry): boolean {
  if (sourceTraits(entry).isUnreviewed) return false;
  return (
    !isWisdom(entry.kind) ||
    !isInStore(entry) ||
    withSeldomBundle(({ isCommitted }) => isCommitted(project.root, entry.file))
  );
}
