import * as z from 'zod';
import { errorMessage } from '../util/errors';
import { SHARE_MODES, SUMMARY_MODES, TRANSCRIPT_MODES } from './settings';

/* Each schema is built only when its setting is read. Building all would slow a short command by 5%. */

export const folderSchema = () =>
  z.object({
    path: z.string().min(1),
    kind: z.enum(['pattern', 'decision', 'doc']).default('pattern'),
  });

const endpointFields = () => ({
  url: z.url({ protocol: /^https?$/ }),
  model: z.string().min(1),
  keyVariable: z.string().optional(),
});

const limitFields = () => ({
  callsPerDay: z.int().min(0).default(10),
  timeoutSeconds: z.number().positive().max(540).default(120),
});

/** Strict, since a misspelt `url` or limit would otherwise spend money in a way that nobody chose. */
export const distillerSchema = () =>
  z.union(
    [
      z.strictObject({ ...endpointFields(), ...limitFields() }),
      z.strictObject({
        command: z.string().min(1).default('claude'),
        model: z.string().min(1).default('haiku'),
        useApiKey: z.boolean().optional(),
        ...limitFields(),
      }),
    ],
    'expected "off", "claude", {"command", "model", "useApiKey"} or {"url", "model", "keyVariable"}, either with "callsPerDay" and "timeoutSeconds"',
  );

const regExpSchema = () =>
  z
    .string()
    .min(1)
    .superRefine((source, context) => {
      try {
        new RegExp(source);
      } catch (error) {
        context.addIssue(errorMessage(error));
      }
    });

export const SETTING_SCHEMAS = {
  format: () => z.int().min(1),
  enabled: () => z.boolean(),
  hold: () => z.enum(['scoped', 'all', 'never']),
  ask: () => z.enum(['moments', 'commits', 'never']),
  share: () => z.enum(SHARE_MODES),
  summaries: () => z.enum(SUMMARY_MODES),
  checks: () =>
    z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(z.string().trim().min(1))),
  transcripts: () => z.enum(TRANSCRIPT_MODES),
  sources: () =>
    z.array(z.preprocess((item) => (typeof item === 'string' ? { path: item } : item), folderSchema())),
  // Each pack is checked on its own, so that a bad one does not lose the others.
  packs: () => z.record(z.string(), z.unknown(), 'expected {"NAME": {"url": "…", "commit": "…"}}'),
  redact: () =>
    z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(regExpSchema())),
  embeddings: () =>
    z.union(
      [z.enum(['off', 'local']), z.object(endpointFields())],
      'expected "off", "local" or {"url": "http…", "model": "…"}',
    ),
  server: () => z.object({ url: endpointFields().url, keyVariable: z.string().default('HEED_SERVER_KEY') }),
  distil: () =>
    z.preprocess(
      (value) => (value === 'claude' ? {} : value === 'off' ? null : value),
      distillerSchema().nullable(),
    ),
};

export type SettingValues = {
  [Key in keyof typeof SETTING_SCHEMAS]?: z.infer<ReturnType<(typeof SETTING_SCHEMAS)[Key]>>;
};

export type DistillerConfig = z.infer<ReturnType<typeof distillerSchema>>;
