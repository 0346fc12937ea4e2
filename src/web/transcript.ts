import { splitLines } from '../base/util/text';
import { subtractLines } from '../core/transcripts/change';
import { KEEP_CHARS, withWholeTexts } from '../core/transcripts/recorder';
import type { EditEvent, Session, SessionEvent, UndoneCall } from '../core/transcripts/session';
import { readTurnText } from '../features/search/turns';
import { type KeptTranscript, parseNote } from '../features/transcripts/note';
import { MAX_NOTE_BYTES, readKeptSession } from '../features/transcripts/read-kept';
import { type NotesTree, readBlobLines, readNotesTree } from '../features/transcripts/tree';
import { findCommitTranscripts, requireWhyCommit } from './commits';
import { HttpError } from './guard';
import { type RouteQuery, takePage } from './query';
import type { Snapshot } from './snapshot';

export interface TranscriptTurn extends Pick<SessionEvent, 'type' | 'subagent'> {
  /** Its place in the transcript, from 1. */
  turn: number;
  at?: number;
  /** The words, the command or the edited file. */
  text: string;
  failed?: boolean;
  /** Why the call had no effect. */
  undone?: UndoneCall['cause'];
  outcome?: string;
  change?: { removed: string; added: string };
  /** Part of it is missing: the viewer has cut it, or it was not kept. */
  cut?: 'shown' | 'kept';
  /** For a search: the text around the first match, and where the match is in that. */
  match?: { text: string; span: [number, number] };
}

const MAX_TURN_CHARS = 20_000;
const AROUND_MATCH = 160;

/**
 * Returns the turns of the named session that is kept for a commit, or else of the latest one. They start at
 * `turn`, or with a `status` of `own` at this commit's work. `q` selects those of the whole session that hold it.
 */
export function getTranscript(snapshot: Snapshot, { id, session, q, status, turn, limit }: RouteQuery) {
  const { root } = snapshot.project;
  const tree = readNotesTree(root);
  const kept = findCommitTranscripts(snapshot, tree, requireWhyCommit(snapshot, id).found).findLast(
    (one) => !session || one.session === session,
  );
  if (!kept)
    throw new HttpError(
      404,
      `This clone has no such transcript for ${id.slice(0, 7)}. \`heed sessions pull\` fetches your team's.`,
    );
  const whole = withWholeTexts(() => readKeptSession(root, tree, kept));
  const all = listTurns(root, whole, kept);
  const earlier = findEarlierEnd(root, tree, kept);
  // A reply straight after a commit is about that commit.
  const ownStart = all.find(({ at = 0, type }) => at > earlier && (!earlier || type !== 'reply'))?.turn ?? 1;
  const first = status === 'own' ? ownStart : turn;
  const wanted = q.trim() ? all.flatMap((one) => findInTurn(one, q.trim())) : all.slice(first - 1);
  return {
    session: kept.session,
    agent: whole.agent,
    model: whole.model,
    /** Only Claude Code's own records can be resumed. */
    canResume: kept.form === 'records',
    /** The first turn after the session's previous commit. */
    ownStart,
    ...takePage(wanted, limit, (one) => cutTurn({ ...one, at: whole.untimed ? undefined : one.at })),
  };
}

/** Returns the time up to which the session was kept for its previous commit, or 0. */
function findEarlierEnd(root: string, tree: NotesTree, kept: KeptTranscript): number {
  const notes = [...tree.notes.values()].flat().filter(({ bytes }) => bytes <= MAX_NOTE_BYTES);
  const earlier = Array.from(readBlobLines(root, notes), parseNote)
    .flat()
    .filter(
      ({ session, summary, until }) =>
        session === kept.session && summary !== kept.summary && until < kept.until,
    );
  return Math.max(0, ...earlier.map(({ until }) => until));
}

function listTurns(
  root: string,
  { events, undone = [] }: Session,
  { form }: KeptTranscript,
): TranscriptTurn[] {
  const calls: (Partial<Omit<UndoneCall, 'event'>> & { event: SessionEvent })[] = [
    ...undone,
    ...events.map((event) => ({ event })),
  ];
  return calls
    .sort((a, b) => a.event.at - b.event.at)
    .map(({ event, cause, reason }, index) => {
      const { type, subagent, at } = event;
      const text = readTurnText(event, root);
      const change = event.type === 'edit' ? readChange(event) : undefined;
      // Another agent's session is kept as its events, which hold only short edits and the start of a long text.
      const isPartial =
        event.type === 'edit' ? !change && !event.text : form === 'events' && text.length === KEEP_CHARS;
      return {
        turn: index + 1,
        type,
        subagent,
        at,
        text,
        change,
        ...(event.type === 'run' && { failed: event.failed, outcome: event.error ?? event.tally }),
        ...(cause && { undone: cause, outcome: reason || undefined }),
        ...(isPartial && { cut: 'kept' }),
      };
    });
}

/** A kept transcript was redacted whole, so a long edit is as safe to show as a short one. */
function readChange({ change, text }: EditEvent): TranscriptTurn['change'] {
  if (change || !text) return change;
  const [before, after] = [splitLines(text.removed), splitLines(text.added)];
  const [removed, added] = [subtractLines(before, after).join('\n'), subtractLines(after, before).join('\n')];
  return removed || added ? { removed, added } : undefined;
}

function findInTurn(turn: TranscriptTurn, wanted: string): TranscriptTurn[] {
  const text = [turn.text, turn.outcome, turn.change?.added, turn.change?.removed].filter(Boolean).join('\n');
  const at = text.search(new RegExp(wanted.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'i'));
  if (at < 0) return [];
  const from = Math.max(0, at - AROUND_MATCH);
  const span: [number, number] = [at - from, at - from + wanted.length];
  return [{ ...turn, match: { text: text.slice(from, at + wanted.length + AROUND_MATCH), span } }];
}

function cutTurn(turn: TranscriptTurn): TranscriptTurn {
  const { text, outcome, change } = turn;
  if ([text, outcome, change?.removed, change?.added].every((part = '') => part.length <= MAX_TURN_CHARS))
    return turn;
  const cut = (part: string): string =>
    part.length > MAX_TURN_CHARS ? `${part.slice(0, MAX_TURN_CHARS)}…` : part;
  return {
    ...turn,
    text: cut(text),
    outcome: outcome && cut(outcome),
    change: change && { removed: cut(change.removed), added: cut(change.added) },
    cut: 'shown',
  };
}
