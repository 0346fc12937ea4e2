import type { GitProject } from '../../base/project/project';
import { deriveId } from '../entries/id';
import { isDraft } from '../entries/source-traits';
import { openStoredIndex } from '../index/files';
import { extractTerms } from '../index/terms';
import { foldError } from '../scope/rules';
import { type Draft, hasDraft, writeDraft } from '../store/drafts';
import { findMatchablePart } from '../store/scope';
import { isBanner } from '../transcripts/banner';
import { errorSignature } from '../transcripts/failure';
import type { Session } from '../transcripts/session';
import type { DraftedMoment } from './ask';
import { ensureProgress, type Ledger } from './ledger';
import { findMoments, type Moment } from './moments';
import { errorKind, MIN_ERROR_CHARS, noteError, wasMetBefore } from './recurrence';
import { describeFix, describeMoment, keepProjectPaths, redactAndClip } from './wording';

interface DraftResult {
  moments: Moment[];
  /** The moments that became drafts just now. */
  drafted: DraftedMoment[];
}

/** Finds a session's moments from event `from` on, and keeps each new one as a draft. */
export function draftMoments(
  project: GitProject,
  ledger: Ledger,
  session: Session,
  from: number,
): DraftResult {
  const progress = ensureProgress(ledger, session.id);
  const moments = findMoments(session.events, from, (signature) =>
    wasMetBefore(ledger, session.id, signature),
  );
  for (const event of session.events.slice(from)) {
    if (event.type === 'run' && event.error) noteError(ledger, session.id, errorSignature(event.error));
  }
  const isDropped = (id: string): boolean =>
    !hasDraft(project, id) && Object.values(ledger.sessions).some(({ drafts }) => drafts.includes(id));
  const drafted = moments.flatMap((moment): DraftedMoment[] => {
    const draft = buildDraft(project, session, moment);
    const isDrafted = [draft.id, sessionDraftId(session, moment)].some((id) => progress.drafts.includes(id));
    if (isDrafted || isDropped(draft.id) || isCoveredByEntry(project, draft)) return [];
    writeDraft(project, draft);
    progress.drafts.push(draft.id);
    return [{ draft: draft.id, text: describeMoment(project, moment) }];
  });
  return { moments, drafted };
}

/** All sessions that met one kind of error share a draft, which says what fixed it last. */
export function errorDraftId(kind: string): string {
  return deriveId('draft', 'error', kind);
}

/** Sessions in which you typed the same correction share a draft, unless it is vague: "That is wrong". */
function quoteDraftId({ struggle, quote }: Moment): string | undefined {
  const words =
    quote
      .toLowerCase()
      .replace(/^(?:(?:no+|nope|please|actually)\b[\s,.!:;—-]*)+/, '')
      .match(/[\p{L}\p{N}+#]+/gu) ?? [];
  const saysEnough = extractTerms(words.join(' ')).length > 1 || words[0] === 'use';
  return !struggle && saysEnough ? deriveId('draft', 'said', ...words) : undefined;
}

const draftKind = ({ struggle }: Moment): Draft['kind'] => (struggle ? 'gotcha' : 'decision');

function sessionDraftId(session: Session, moment: Moment): string {
  return deriveId('draft', session.id, draftKind(moment), moment.quote.trim());
}

function buildDraft(project: GitProject, session: Session, moment: Moment): Draft {
  const { struggle } = moment;
  const text = describeMoment(project, moment);
  const signature = errorSignature(redactAndClip(project, moment.quote, 1_000));
  const error = struggle ? findMatchablePart(project, signature) : '';
  const errors =
    error.length >= MIN_ERROR_CHARS && error !== struggle?.name && !isBanner(error) ? [error] : [];
  const at = struggle?.failures.at(-1)?.at ?? session.events.at(-1)?.at;
  const errorId = errors.length > 0 ? errorDraftId(errorKind(signature)) : undefined;
  return {
    id: errorId ?? quoteDraftId(moment) ?? sessionDraftId(session, moment),
    kind: draftKind(moment),
    title: redactAndClip(project, moment.quote, 100),
    paths: keepProjectPaths(project, moment.files).slice(0, 10),
    errors,
    session: session.id,
    at: (!session.untimed && at) || Date.now(),
    body: [text, struggle && describeFix(project, session.events, struggle)].filter(Boolean).join('\n\n'),
  };
}

function isCoveredByEntry(project: GitProject, { errors: [error] }: Draft): boolean {
  const index = error ? openStoredIndex(project) : undefined;
  const covered = index
    ?.rules('errors')
    .filter(({ rule }) => foldError(error ?? '').includes(foldError(rule)))
    .some(({ entries }) => entries.some((number) => !isDraft(index.entry(number))));
  index?.close();
  return covered === true;
}
