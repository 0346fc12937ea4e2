import { isWisdom } from '../entries/entry';
import { isCommitted } from '../git/work-tree';
import { isOptedIn } from '../state/project';
import { type Call, type Cue, changesNothing, identityOf } from './cue';
import { advise, asAdvice, claim, type Delivery, entriesOf, noticeOf, type Setting } from './deliver';
import type { Piece } from './piece';
import { type Has, render, select } from './select';

const HELD =
  "[heed] Not run yet, so that you see this project's notes on it first. Send the call again, changed if they ask for that; it will go through.";
const WAITING =
  '[heed] Not run, because an earlier call in this batch was held. Send it again after that one.';

/**
 * The host shows advice only after the call has run. So a call that an unseen entry is scoped to
 * is refused once, with the entry as the reason.
 */
export function holdOrAdvise(setting: Setting, call: Call, cue: Cue | undefined, cwd: string): Delivery {
  const { project, index, context } = setting;
  const advice = (): Delivery => (cue ? advise(setting, cue) : {});
  if (index.meta.settings.hold === 'never' || !isOptedIn(project)) return advice();

  const identity = identityOf(call);
  if (context.heldCalls.includes(identity)) {
    // The first call again: the model has had its turn, though the host never said so.
    if (context.heldCalls[0] === identity) context.endTurn();
    return advice();
  }
  // Were the rest of the batch to run, its `git commit` would commit half the work.
  const mustWait = context.heldCalls.length > 0 && !changesNothing(call, cwd);
  // A violation is worth one hold even when its entry has been seen.
  const hasSeen: Has = (key, scope) =>
    context.sent.has(key) &&
    !context.unseen.has(key) &&
    (scope?.key !== 'forbid' || context.heldSubjects.has(scope.subject));
  const unseen = cue ? select(project.root, index, cue, hasSeen) : { pieces: [], named: [] };
  const subjectOf = ({ scope }: Piece): string => scope?.subject ?? cue?.paths[0] ?? identity;
  const grounds = unseen.pieces.filter(
    (piece) => !context.heldSubjects.has(subjectOf(piece)) && mayHold(setting, piece),
  );
  const isUnsent = ({ sections }: Piece): boolean => sections.some(({ key }) => !context.sent.has(key));
  if (grounds.length === 0 && !mustWait) {
    return asAdvice(claim(setting, { ...unseen, pieces: unseen.pieces.filter(isUnsent) }, true));
  }

  // An earlier hold of this batch has already put its text in front of the model.
  const isNew = (piece: Piece): boolean => !mustWait || piece.scope?.key === 'forbid' || isUnsent(piece);
  const selection = { ...unseen, pieces: unseen.pieces.filter(isNew) };
  claim(setting, selection, true);
  const notice = noticeOf('held a call to show', entriesOf(selection));
  // The retry may be reworded, so all that this call touches counts as held.
  if (context.noteHold(identity, [...unseen.pieces.map(subjectOf), ...(cue?.paths ?? [])])) {
    return { hold: true, text: render(mustWait ? WAITING : HELD, selection), notice };
  }
  return asAdvice(selection);
}

function mayHold({ project, index }: Setting, { entry, scope }: Piece): boolean {
  if (!scope && index.meta.settings.hold !== 'all') return false;
  // Nobody has reviewed wisdom that is not committed yet.
  if (entry.source === 'draft' || entry.source === 'worktree') return false;
  return !isWisdom(entry.kind) || entry.source !== 'store' || isCommitted(project.root, entry.file);
}
