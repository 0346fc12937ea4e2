import { idFor } from '../entries/id';
import type { GitProject } from '../state/project';
import { hashText } from '../state/text';
import { type Draft, writeDraft } from '../store/drafts';
import { matchablePart } from '../store/scope';
import { errorSignature } from '../transcripts/failure';
import type { Session } from '../transcripts/session';
import type { Prompted } from './ask';
import { type Ledger, progressOf } from './ledger';
import { findMoments, type Moment } from './moments';
import { describeMoment, filesIn, quoted } from './wording';

const KIND: Record<Moment['kind'], Draft['kind']> = {
  correction: 'decision',
  refusal: 'decision',
  remember: 'decision',
  struggle: 'gotcha',
  recurrence: 'gotcha',
  revert: 'dead-end',
  'root-cause': 'insight',
};

/** A shorter error, such as "FAIL", would come back with every failure. */
const MIN_ERROR_CHARS = 12;

export interface Mined {
  moments: Moment[];
  /** The moments that became drafts just now. */
  drafted: Prompted[];
}

/** Finds a session's moments from event `from` on, and keeps each new one as a draft. */
export function mine(project: GitProject, ledger: Ledger, session: Session, from: number): Mined {
  const progress = progressOf(ledger, session.id);
  const metBefore = (signature: string): boolean =>
    signature.length >= MIN_ERROR_CHARS &&
    (ledger.errors[`e${hashText(signature)}`] ?? session.id) !== session.id;
  const moments = findMoments(session.events, from, metBefore);
  for (const event of session.events.slice(from)) {
    if (event.type === 'run' && event.error)
      ledger.errors[`e${hashText(errorSignature(event.error))}`] ??= session.id;
  }
  const drafted = moments.flatMap((moment): Prompted[] => {
    const id = idFor('draft', session.id, KIND[moment.kind], moment.quote.trim());
    if (progress.drafts.includes(id)) return [];
    const text = describeMoment(project, moment);
    const error = moment.struggle
      ? matchablePart(project, errorSignature(quoted(project, moment.quote, 1_000)))
      : '';
    writeDraft(project, {
      id,
      kind: KIND[moment.kind],
      title: quoted(project, moment.kind === 'revert' ? text : moment.quote, 100),
      paths: filesIn(project, moment.files).slice(0, 10),
      errors: error.length >= MIN_ERROR_CHARS && error !== moment.struggle?.name ? [error] : [],
      session: session.id,
      body: text,
    });
    progress.drafts.push(id);
    return [{ draft: id, text }];
  });
  return { moments, drafted };
}
