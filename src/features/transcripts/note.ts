import * as z from 'zod';
import { asObject } from '../../core/transcripts/values';
import { OBJECT_ID } from './tree';

/** The most that is kept of one session, including its subagents. */
export const MAX_SESSION_BYTES = 64 * 1024 * 1024;

const pieces = z.array(z.string().regex(OBJECT_ID));

/** One line of a note. A pulled note may hold anything, so every line is validated before it is used. */
const keptSchema = z.object({
  format: z.literal(1),
  agent: z.string().regex(/^[\w-]{1,40}$/),
  session: z.string().min(1).max(200),
  model: z.string().max(200).optional(),
  untimed: z.literal(true).optional(),
  /** The commit that it was first kept for, and the id of that commit's summary. */
  commit: z.string().regex(OBJECT_ID),
  summary: z.string(),
  /** The time of its last event. */
  until: z.number(),
  /** Claude Code's own records, or the events of a `Session`. */
  form: z.enum(['records', 'events']),
  pieces,
  subagents: z.record(z.string().regex(/^[\w-]{1,100}$/), pieces).optional(),
});

/** A session as it stood at one commit. */
export type KeptTranscript = z.infer<typeof keptSchema>;

/** Skips lines of another format, and those that a person added. */
export function parseNote(lines: string[]): KeptTranscript[] {
  return lines.flatMap((line) => keptSchema.safeParse(asObject(line)).data ?? []);
}

export function listPieces(kept: Pick<KeptTranscript, 'pieces' | 'subagents'>): string[] {
  return [kept.pieces, ...Object.values(kept.subagents ?? {})].flat();
}
