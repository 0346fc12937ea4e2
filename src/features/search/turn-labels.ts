import type { SessionEvent } from '../../core/transcripts/session';

/** The terminal and the viewer's page both use these, so this file loads nothing. */
export const TURN_LABELS: Record<SessionEvent['type'], string> = {
  prompt: 'Person',
  reply: 'Agent',
  refusal: 'Refused',
  edit: 'Edited',
  run: 'Ran',
};
