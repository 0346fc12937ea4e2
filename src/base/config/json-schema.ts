import * as z from 'zod';
import { packNameSchema, packSchema } from './packs';
import { distillerSchema, folderSchema, SETTING_SCHEMAS } from './schema';
import { DEFAULT_SETTINGS, STORE_FORMAT } from './settings';

const PERSONAL = 'Only in your own settings.';

const strings = z.union([z.string(), z.array(z.string())]);

/** Each setting as it may be written, short forms included. */
const INPUT_SCHEMAS: Record<keyof typeof SETTING_SCHEMAS, z.ZodType> = {
  format: SETTING_SCHEMAS.format()
    .default(STORE_FORMAT)
    .describe('The format of the store. A later one is read, and never written.'),
  enabled: SETTING_SCHEMAS.enabled()
    .default(true)
    .describe('With false, hooks and tools do nothing here. Commands still work.'),
  hold: SETTING_SCHEMAS.hold()
    .default(DEFAULT_SETTINGS.hold)
    .describe('Which entries hold a write or a command until they have been seen.'),
  ask: SETTING_SCHEMAS.ask()
    .default(DEFAULT_SETTINGS.ask)
    .describe('When the agent is asked to record what it learned.'),
  share: SETTING_SCHEMAS.share()
    .default(DEFAULT_SETTINGS.share)
    .describe(`How new entries reach git. ${PERSONAL}`),
  summaries: SETTING_SCHEMAS.summaries()
    .default(DEFAULT_SETTINGS.summaries)
    .describe('Which summaries are shared. The others stay in the clone that made them.'),
  checks: strings.describe(
    "Commands that are the project's own tests, linters or builds, by their first words.",
  ),
  transcripts: SETTING_SCHEMAS.transcripts()
    .default('off')
    .describe(`Whether redacted transcripts are kept in git notes. ${PERSONAL}`),
  sources: z
    .array(z.union([z.string(), folderSchema()]))
    .describe('Further folders of entries, from the root.'),
  packs: z
    .record(packNameSchema, packSchema.extend({ mute: strings.optional() }))
    .describe('Packs by name, as `heed pack` writes them.'),
  redact: strings.describe('Regular expressions for further secrets.'),
  embeddings: SETTING_SCHEMAS.embeddings()
    .default('off')
    .describe(`The encoder that adds meaning to ranking. ${PERSONAL}`),
  server: SETTING_SCHEMAS.server().describe(`The \`heed serve\` that \`--everywhere\` asks. ${PERSONAL}`),
  distil: z
    .union([z.enum(['off', 'claude']), distillerSchema()])
    .default('off')
    .describe(`The model that distils sessions in the background. ${PERSONAL}`),
};

/** The JSON Schema for editors. It is stricter than heed, which ignores unknown keys. */
export function buildJsonSchema(): object {
  const settings = z
    .strictObject({ $schema: z.string(), ...INPUT_SCHEMAS })
    .partial()
    .meta({ title: 'heed settings' });
  // The draft that most editors understand.
  return z.toJSONSchema(settings, { io: 'input', target: 'draft-7' });
}
