import * as z from 'zod';
import { messageOf } from '../util/errors';
import { SHARES, SUMMARIES, TRANSCRIPTS } from './settings';

/* Each schema is built only when its setting is read. Building all would slow a short command by 5%. */

export const folderSchema = () =>
  z.object({
    path: z.string().min(1),
    kind: z.enum(['pattern', 'decision', 'doc']).default('pattern'),
  });

const endpoint = () => ({
  url: z.url({ protocol: /^https?$/ }),
  model: z.string().min(1),
  keyVariable: z.string().optional(),
});

const limits = () => ({
  callsPerDay: z.int().min(0).default(10),
  timeoutSeconds: z.number().positive().max(540).default(120),
});

/** Strict, since a misspelt `url` or limit would otherwise spend money in a way that nobody chose. */
export const distillerSchema = () =>
  z.union(
    [
      z.strictObject({ ...endpoint(), ...limits() }),
      z.strictObject({
        command: z.string().min(1).default('claude'),
        model: z.string().min(1).default('haiku'),
        useApiKey: z.boolean().optional(),
        ...limits(),
      }),
    ],
    'expected "off", "claude", {"command", "model", "useApiKey"} or {"url", "model", "keyVariable"}, either with "callsPerDay" and "timeoutSeconds"',
  );

const pattern = () =>
  z
    .string()
    .min(1)
    .superRefine((source, context) => {
      try {
        new RegExp(source);
      } catch (error) {
        context.addIssue(messageOf(error));
      }
    });

export const SHAPE = {
  format: () => z.int().min(1),
  enabled: () => z.boolean(),
  hold: () => z.enum(['scoped', 'all', 'never']),
  ask: () => z.enum(['moments', 'commits', 'never']),
  share: () => z.enum(SHARES),
  summaries: () => z.enum(SUMMARIES),
  checks: () =>
    z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(z.string().trim().min(1))),
  transcripts: () => z.enum(TRANSCRIPTS),
  sources: () =>
    z.array(z.preprocess((item) => (typeof item === 'string' ? { path: item } : item), folderSchema())),
  // Each pack is checked on its own, so that a bad one does not lose the others.
  packs: () => z.record(z.string(), z.unknown(), 'expected {"NAME": {"url": "…", "commit": "…"}}'),
  redact: () => z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(pattern())),
  embeddings: () =>
    z.union(
      [z.enum(['off', 'local']), z.object(endpoint())],
      'expected "off", "local" or {"url": "http…", "model": "…"}',
    ),
  distil: () =>
    z.preprocess(
      (value) => (value === 'claude' ? {} : value === 'off' ? null : value),
      distillerSchema().nullable(),
    ),
};

export type Values = { [Key in keyof typeof SHAPE]?: z.infer<ReturnType<(typeof SHAPE)[Key]>> };

export type Distiller = z.infer<ReturnType<typeof distillerSchema>>;
