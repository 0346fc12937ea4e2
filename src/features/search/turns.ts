import { pathInside } from '../../base/util/files';
import type { Session, SessionEvent } from '../../core/transcripts/session';

/** One thing that was said or done in a session. */
export interface Turn extends Pick<SessionEvent, 'type' | 'subagent'> {
  /** Its place in the session, from 1. */
  turn: number;
  /** Null if the transcript has no times. */
  at: string | null;
  /** The words, the command or the edited file. */
  text: string;
  failed?: true;
  /** A command's error, or what its tests counted. */
  outcome?: string;
}

/** `redact` is given each text whole. Files under `root` are named from there. */
export function listTurns(
  { events, untimed }: Session,
  root: string,
  redact: (text: string) => string,
): Turn[] {
  return events.map((event, index) => {
    const outcome = event.type === 'run' && (event.error ?? event.tally);
    return {
      turn: index + 1,
      type: event.type,
      at: untimed ? null : new Date(event.at).toJSON(),
      subagent: event.subagent,
      text: redact(readTurnText(event, root)),
      ...(event.type === 'run' && event.failed && { failed: true }),
      ...(outcome && { outcome: redact(outcome) }),
    };
  });
}

export function readTurnText(event: SessionEvent, root: string): string {
  if (event.type === 'edit') return pathInside(root, event.path) ?? event.path;
  if (event.type === 'run') return event.command;
  return event.type === 'refusal' ? event.reason : event.text;
}
