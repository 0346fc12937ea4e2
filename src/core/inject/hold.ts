import { isCommitted } from '../../base/git/work-tree';
import { isOptedIn, type Project } from '../../base/project/project';
import { isWisdom } from '../entries/entry';
import type { IndexedEntry } from '../index/format';
import type { Index } from '../index/reader';
import { isBriefed } from './brief';
import { type Call, type Cue, identityOf } from './cue';
import {
  advise,
  asAdvice,
  claim,
  type Delivery,
  decide,
  entriesOf,
  noteStep,
  noticeOf,
  type Recipient,
} from './deliver';
import { findInstructions } from './instruction-scope';
import type { Piece } from './piece';
import { withSeldom } from './seldom-on-demand';
import { type Has, render } from './select';

const HELD =
  "[heed] Not run yet, so that you see this project's notes on it first. Send the call again, changed if they ask for that; it will go through.";
const WAITING =
  '[heed] Not run, because an earlier call in this batch was held. Send it again after that one.';

/** A long guide for a language is in scope for most edits. A section of it holds one only on a strong match. */
const HOLD_CONFIDENCE = 0.4;

/**
 * The host shows advice only after the call has run. So a call that an unseen entry is scoped to
 * is refused once, with the entry as the reason.
 */
export function holdOrAdvise(recipient: Recipient, call: Call, cue: Cue): Delivery {
  const { project, index, context } = recipient;
  if (index.meta.settings.hold === 'never' || !isOptedIn(project)) return advise(recipient, cue);

  const identity = identityOf(call);
  // Another project that the call writes to has just held it, and this one's notes go along.
  if (context.hasHeld && context.heldCalls.includes(identity)) return advise(recipient, cue);
  if (context.heldCalls.includes(identity)) {
    // The first call again: the model has had its turn, though the host never said so.
    if (context.heldCalls[0] === identity) context.endTurn();
    return advise(recipient, cue);
  }
  // Were the rest of the batch to run, its `git commit` would commit half the work.
  const mustWait = context.heldCalls.length > 0 && !cue.readOnly;
  const inProject = (subject: string): string => context.qualify(project, subject);
  // A violation is worth one hold even when its entry has been seen.
  const hasSeen: Has = (key, scope) =>
    context.sent.has(key) &&
    !context.unseen.has(key) &&
    (scope?.key !== 'forbid' || context.heldSubjects.has(inProject(scope.subject)));
  const decision = decide(recipient, cue, hasSeen);
  const subjectOf = ({ scope }: Piece): string => inProject(scope?.subject ?? cue.paths[0] ?? identity);
  const isGround = (piece: Piece): boolean =>
    !context.heldSubjects.has(subjectOf(piece)) && mayHold(project, index, piece);
  const covering = findInstructions(recipient, cue.paths);
  const instructions =
    covering.length > 0
      ? withSeldom(({ selectUnseen }) => selectUnseen(recipient, covering))
      : { pieces: [], named: [] };
  const wantsHold =
    mustWait ||
    decision.pieces.some(isGround) ||
    instructions.pieces.length + instructions.named.length > 0 ||
    (cue.paths.length > 0 && missesBrief(recipient));

  // What went out earlier in this batch is about to be read, so only a first hold or a violation repeats it.
  const isDue = ({ sections, scope }: Piece): boolean =>
    (wantsHold && (!mustWait || scope?.key === 'forbid')) ||
    sections.some(({ key }) => !context.sent.has(key));
  const due = { ...decision, pieces: decision.pieces.filter(isDue) };
  const claimed = claim(recipient, due, true);
  // The retry may be reworded, so all that this call touches counts as held.
  const held =
    wantsHold && context.noteHold(identity, [...decision.pieces.map(subjectOf), ...cue.paths.map(inProject)]);
  if (!held) {
    noteStep(recipient, cue, { ...due, ...claimed }, false);
    return asAdvice(claimed);
  }
  const rules = claim(recipient, instructions, true);
  const shown = { ...due, pieces: [...due.pieces, ...rules.pieces], named: [...due.named, ...rules.named] };
  noteStep(recipient, cue, shown, true);
  const texts = covering.length > 0 ? withSeldom(({ renderInstructions }) => renderInstructions(rules)) : [];
  return {
    hold: true,
    text: [render(mustWait ? WAITING : HELD, due), ...texts].join('\n\n'),
    notice: noticeOf('held a call to show', entriesOf(shown)),
  };
}

/** The first that a session does in another project may be a write, which that project's `always` entries are for. */
function missesBrief(recipient: Recipient): boolean {
  const { project, index, context } = recipient;
  if (project.root === context.home.root || isBriefed(recipient)) return false;
  return index.overview().always.some((number) => {
    const entry = index.entry(number);
    const sections = index.sectionsOf(entry);
    return (
      sections.some(({ key, hostLoads }) => !hostLoads && !context.sent.has(key)) &&
      isReviewed(project, entry)
    );
  });
}

export function mayHold(project: Project, index: Index, { entry, scope, confidence = 1 }: Piece): boolean {
  const { hold } = index.meta.settings;
  if (hold === 'never' || (hold === 'scoped' && (!scope || confidence < HOLD_CONFIDENCE))) return false;
  return isReviewed(project, entry);
}

/** Nobody has reviewed wisdom that is not committed yet. */
function isReviewed(project: Project, entry: IndexedEntry): boolean {
  if (entry.source === 'draft' || entry.source === 'worktree') return false;
  return !isWisdom(entry.kind) || entry.source !== 'store' || isCommitted(project.root, entry.file);
}
