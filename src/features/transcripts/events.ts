import * as z from 'zod';
import { findShellEffects } from '../../base/shell/effects';
import type { Session } from '../../core/transcripts/session';
import type { Json } from '../../core/transcripts/values';
import type { KeptTranscript } from './note';

const timed = { at: z.number(), subagent: z.string().optional() };

/** Leaves out an edit's words and hashes and a command's words, since a split secret would pass redaction. */
const lineSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('prompt'), ...timed, text: z.string() }),
  z.object({ type: z.literal('reply'), ...timed, text: z.string() }),
  z.object({ type: z.literal('refusal'), ...timed, reason: z.string() }),
  z.object({
    type: z.literal('edit'),
    ...timed,
    path: z.string(),
    change: z.object({ removed: z.string(), added: z.string() }).optional(),
  }),
  z.object({
    type: z.literal('run'),
    ...timed,
    command: z.string(),
    endedAt: z.number().optional(),
    failed: z.boolean(),
    passed: z.number(),
    error: z.string().optional(),
    tally: z.string().optional(),
  }),
  z.object({
    type: z.literal('usage'),
    ...timed,
    tokens: z.object({ input: z.number(), output: z.number(), cached: z.number() }),
  }),
]);

/** Turns any agent's session into lines in order of time, so that a grown session keeps the same start. */
export function sessionToLines({ events, usage }: Session, until: number): Json[] {
  const isWhole = events.every(({ at }) => at <= until);
  const tokens = usage.map((one) => ({ type: 'usage', at: one.at, subagent: one.subagent, tokens: one }));
  return [...events, ...tokens]
    .filter(({ at }) => isWhole || at <= until)
    .sort((a, b) => a.at - b.at)
    .flatMap((line) => lineSchema.safeParse(line).data ?? []);
}

export function linesToSession(kept: KeptTranscript, lines: Iterable<Json>, root: string): Session {
  const { agent, session: id, model, untimed } = kept;
  const session: Session = { agent, id, model, events: [], usage: [], ...(untimed && { untimed }) };
  for (const json of lines) {
    const line = lineSchema.safeParse(json).data;
    if (line?.type === 'usage') session.usage.push({ at: line.at, subagent: line.subagent, ...line.tokens });
    else if (line?.type === 'edit') session.events.push({ ...line, words: [] });
    else if (line?.type === 'run')
      session.events.push({ ...line, actions: findShellEffects(line.command, root).actions });
    else if (line) session.events.push(line);
  }
  return session;
}
