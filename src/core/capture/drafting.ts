import type { GitProject } from '../../base/project/project';
import { idFor } from '../entries/id';
import { isDraft } from '../entries/source-traits';
import { openStored } from '../index/files';
import { termsOf } from '../index/terms';
import { foldError } from '../scope/rules';
import { type Draft, hasDraft, writeDraft } from '../store/drafts';
import { matchablePart } from '../store/scope';
import { isBanner } from '../transcripts/banner';
import { errorSignature } from '../transcripts/failure';
import type { Session } from '../transcripts/session';
import type { Prompted } from './ask';
import { type Ledger, progressOf } from './ledger';
import { findMoments, type Moment } from './moments';
import { errorKind, MIN_ERROR_CHARS, metBefore, noteError } from './recurrence';
import { describeFix, describeMoment, filesIn, quoted } from './wording';

interface Mined {
  moments: Moment[];
  /** The moments that became drafts just now. */
  drafted: Prompted[];
}

/** Finds a session's moments from event `from` on, and keeps each new one as a draft. */
export function mine(project: GitProject, ledger: Ledger, session: Session, from: number): Mined {
  const progress = progressOf(ledger, session.id);
  const moments = findMoments(session.events, from, (signature) => metBefore(ledger, session.id, signature));
  for (const event of session.events.slice(from)) {
    if (event.type === 'run' && event.error) noteError(ledger, session.id, errorSignature(event.error));
  }
  const isDropped = (id: string): boolean =>
    !hasDraft(project, id) && Object.values(ledger.sessions).some(({ drafts }) => drafts.includes(id));
  const drafted = moments.flatMap((moment): Prompted[] => {
    const draft = draftOf(project, session, moment);
    const isDrafted = [draft.id, ownDraftId(session, moment)].some((id) => progress.drafts.includes(id));
    if (isDrafted || isDropped(draft.id) || isCovered(project, draft)) return [];
    writeDraft(project, draft);
    progress.drafts.push(draft.id);
    return [{ draft: draft.id, text: describeMoment(project, moment) }];
  });
  return { moments, drafted };
}

/** All sessions that met one kind of error share a draft, which says what fixed it last. */
export function errorDraftId(kind: string): string {
  return idFor('draft', 'error', kind);
}

/** Sessions in which you typed the same correction share a draft, unless it is vague: "That is wrong". */
function saidDraftId({ struggle, quote }: Moment): string | undefined {
  const words =
    quote
      .toLowerCase()
      .replace(/^(?:(?:no+|nope|please|actually)\b[\s,.!:;—-]*)+/, '')
      .match(/[\p{L}\p{N}+#]+/gu) ?? [];
  const saysEnough = termsOf(words.join(' ')).length > 1 || words[0] === 'use';
  return !struggle && saysEnough ? idFor('draft', 'said', ...words) : undefined;
}

const draftKind = ({ struggle }: Moment): Draft['kind'] => (struggle ? 'gotcha' : 'decision');

function ownDraftId(session: Session, moment: Moment): string {
  return idFor('draft', session.id, draftKind(moment), moment.quote.trim());
}

function draftOf(project: GitProject, session: Session, moment: Moment): Draft {
  const { struggle } = moment;
  const text = describeMoment(project, moment);
  const signature = errorSignature(quoted(project, moment.quote, 1_000));
  const error = struggle ? matchablePart(project, signature) : '';
  const errors =
    error.length >= MIN_ERROR_CHARS && error !== struggle?.name && !isBanner(error) ? [error] : [];
  const at = struggle?.failures.at(-1)?.at ?? session.events.at(-1)?.at;
  const errorId = errors.length > 0 ? errorDraftId(errorKind(signature)) : undefined;
  return {
    id: errorId ?? saidDraftId(moment) ?? ownDraftId(session, moment),
    kind: draftKind(moment),
    title: quoted(project, moment.quote, 100),
    paths: filesIn(project, moment.files).slice(0, 10),
    errors,
    session: session.id,
    at: (!session.untimed && at) || Date.now(),
    body: [text, struggle && describeFix(project, session.events, struggle)].filter(Boolean).join('\n\n'),
  };
}

function isCovered(project: GitProject, { errors: [error] }: Draft): boolean {
  const index = error ? openStored(project) : undefined;
  const covered = index
    ?.rules('errors')
    .filter(({ rule }) => foldError(error ?? '').includes(foldError(rule)))
    .some(({ entries }) => entries.some((number) => !isDraft(index.entry(number))));
  index?.close();
  return covered === true;
}
