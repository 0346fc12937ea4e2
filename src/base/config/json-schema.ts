import * as z from 'zod';
import { packNameSchema, packSchema } from './packs';
import { distillerSchema, folderSchema, SHAPE } from './schema';
import { DEFAULTS, FORMAT } from './settings';

const PERSONAL = 'Only in your own settings.';

const strings = z.union([z.string(), z.array(z.string())]);

/** Each setting as it may be written, short forms included. */
const WRITTEN: Record<keyof typeof SHAPE, z.ZodType> = {
  format: SHAPE.format()
    .default(FORMAT)
    .describe('The format of the store. A later one is read, and never written.'),
  enabled: SHAPE.enabled()
    .default(true)
    .describe('With false, hooks and tools do nothing here. Commands still work.'),
  hold: SHAPE.hold()
    .default(DEFAULTS.hold)
    .describe('Which entries hold a write or a command until they have been seen.'),
  ask: SHAPE.ask().default(DEFAULTS.ask).describe('When the agent is asked to record what it learned.'),
  share: SHAPE.share().default(DEFAULTS.share).describe(`How new entries reach git. ${PERSONAL}`),
  summaries: SHAPE.summaries()
    .default(DEFAULTS.summaries)
    .describe('Which summaries are shared. The others stay in the clone that made them.'),
  checks: strings.describe(
    "Commands that are the project's own tests, linters or builds, by their first words.",
  ),
  transcripts: SHAPE.transcripts()
    .default('off')
    .describe(`Whether redacted transcripts are kept in git notes. ${PERSONAL}`),
  sources: z
    .array(z.union([z.string(), folderSchema()]))
    .describe('Further folders of entries, from the root.'),
  packs: z
    .record(packNameSchema, packSchema.extend({ mute: strings.optional() }))
    .describe('Packs by name, as `heed pack` writes them.'),
  redact: strings.describe('Regular expressions for further secrets.'),
  embeddings: SHAPE.embeddings()
    .default('off')
    .describe(`The encoder that adds meaning to ranking. ${PERSONAL}`),
  distil: z
    .union([z.enum(['off', 'claude']), distillerSchema()])
    .default('off')
    .describe(`The model that distils sessions in the background. ${PERSONAL}`),
};

/** The JSON Schema for editors. It is stricter than heed, which ignores unknown keys. */
export function settingsSchema(): object {
  const settings = z
    .strictObject({ $schema: z.string(), ...WRITTEN })
    .partial()
    .meta({ title: 'heed settings' });
  // The draft that most editors understand.
  return z.toJSONSchema(settings, { io: 'input', target: 'draft-7' });
}
