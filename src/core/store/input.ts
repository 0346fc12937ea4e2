import * as z from 'zod';
import { UsageError } from '../../base/util/errors';
import { correctTypo } from '../../base/util/typos';
import { STATUSES, WISDOM_KINDS } from '../entries/entry';
import { mapScopeKeys, SCOPE_KEY_INFO } from '../entries/scope-keys';

/** A list that also accepts a single string, since people and models both leave out the brackets. */
const stringList = (description: string) =>
  z
    .preprocess(
      (value) => (typeof value === 'string' ? [value] : value),
      z.array(z.string().trim().min(1).max(500)).max(50),
    )
    .describe(description)
    .optional();

const title = z.string().trim().min(1).max(200).describe('The lesson itself, in one line');
const body = z
  .string()
  .trim()
  .min(1)
  .max(20_000)
  .describe('What to do and why. Under 1,000 characters is sent whole');

const SCOPE_FIELDS = {
  ...mapScopeKeys((key) => stringList(SCOPE_KEY_INFO[key].advice)),
  always: z.boolean().optional(),
  block: z.boolean().optional().describe('Refuse a violation every time. Only if the person asks for that'),
  requires: stringList('Globs of which a change to paths must also touch one'),
  examples: z
    .object({
      match: z.array(z.string().max(2_000)).max(20).optional(),
      pass: z.array(z.string().max(2_000)).max(20).optional(),
    })
    .optional()
    .describe('Lines that the expressions must match, and must let pass; they are tried'),
  keywords: stringList('Words a later reader would search for'),
  tags: stringList('Topics'),
  entities: stringList('Things that are not files, such as users.email'),
  related: stringList('Ids'),
  supersedes: stringList('Ids of entries that this replaces'),
};

export const RECORDABLE_KINDS = ['pattern', ...WISDOM_KINDS, 'doc'] as const;

export const newEntrySchema = z.object({
  kind: z.enum(RECORDABLE_KINDS),
  title,
  body,
  ...SCOPE_FIELDS,
  evidence: z
    .string()
    .max(2_000)
    .optional()
    .describe("An exact quote from this session; for a rule, the person's"),
  drafts: stringList('Ids of the drafts that this settles'),
});

export const recordSchema = z.object({
  commit: z.string().max(200).optional().describe('The commit that taught this'),
  summary: z.string().max(4_000).optional().describe('Why that commit took this approach'),
  entries: z.array(newEntrySchema.loose()).max(20),
});

export const reviseSchema = z.object({
  id: z.string().min(1),
  status: z.enum(STATUSES).optional().describe('Only active entries are sent'),
  confirm: z.boolean().optional().describe('It still holds for the code as it is now'),
  drop: z.boolean().optional().describe('Delete a draft, or a line of a checklist'),
  share: z.boolean().optional().describe("Put a line of this clone's checklists in the store, for the team"),
  title: title.optional(),
  body: body.optional(),
  ...SCOPE_FIELDS,
});

export type NewEntry = z.infer<typeof newEntrySchema>;
export type Revision = z.infer<typeof reviseSchema>;

export function parseInput<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  throw new UsageError(
    result.error.issues.map((issue) => `${issue.path.join('.') || 'input'}: ${issue.message}`).join('; '),
  );
}

/** An unknown key is ignored, but `path` for `paths` would silently leave an entry without its scope. */
export function refuseTypos(input: object, schema: z.ZodObject): void {
  for (const key of Object.keys(input)) {
    const meant = correctTypo(key, Object.keys(schema.shape));
    if (meant) throw new UsageError(`\`${key}\` is no key. Use \`${meant}\`.`);
  }
}
