import * as z from 'zod';

const words = z.array(z.string());

/** A command that begins with `program`, holds all of `words`, and has no more set-up than `setUp`. */
const retrySchema = z.object({
  program: z.string(),
  words,
  setUp: words,
  /** Set if the command has to be the very same: in this folder, and with no further words. */
  folder: z.string().optional(),
});

export const observationSchema = z.object({
  /** The id of its checklist line, which is the same in every session and clone that meets it. */
  id: z.string(),
  checklist: z.string(),
  title: z.string(),
  example: z.string().optional(),
  /** Names what fixed it, so that the remedy that most sessions found can be shown. */
  remedy: z.string().optional(),
  /** The file or the command. */
  where: z.string(),
  /** When the session last met it, and in how many runs it did. */
  at: z.number(),
  times: z.number(),
  /** How many sessions have to meet it before it is a line. */
  needs: z.number(),
  /** Whether it is true of this machine, and perhaps of no other. */
  isLocal: z.boolean().optional(),
  /** For a finding in files that the session was not seen to edit: a hash of each place. */
  places: words.optional(),
  /** For a command: what would show that it works now. */
  retry: retrySchema.optional(),
  /** For a request: a hash of each of its terms. Its title is empty unless another session made it too. */
  terms: words.optional(),
});

/** One mistake, or one request, as one session met it. All its text is redacted. */
export type Observation = z.infer<typeof observationSchema>;
export type Retry = z.infer<typeof retrySchema>;

/** Adds a sighting to a session's observations. The later wins, unless it lacks a remedy or a message. */
export function noteObservation(all: Map<string, Observation>, seen: Observation): void {
  const known = all.get(seen.id);
  const saysLess = (known?.remedy && !seen.remedy) || known?.title.startsWith(`${seen.title}:`);
  const shown = known && saysLess ? known : seen;
  all.set(seen.id, { ...shown, at: seen.at, times: (known?.times ?? 0) + 1 });
}
