import * as z from 'zod';
import { KINDS } from '../../core/entries/entry';
import { newEntrySchema } from '../../core/store/input';

/* What the tools and the JSON routes take. A key that is not listed is refused, since a misspelt filter would widen the answer. */

/** git cannot be given a NUL. */
export const text = z
  .string()
  .max(2_000)
  .refine((value) => !value.includes('\0'), 'holds a NUL');

export const project = text.min(1).optional().describe('Only this project; otherwise all');
export const kind = z.enum(KINDS).optional();
const since = text.optional().describe('2026-03-01, or 30d');

export const query = text.min(1).describe('Words; "a phrase" in quotes must occur exactly');

export const searchFilters = {
  project,
  kind,
  tag: text.optional(),
  path: text.optional().describe('A file or folder that entries are about'),
  source: text.optional(),
  since,
  until: text.optional(),
};

export const readInput = z.strictObject({
  id: text.min(1).describe('An id, a file, or file:start-end as cited'),
  project: project.describe('Needed if several projects have that file'),
});

export const whyFilters = {
  target: text
    .optional()
    .describe("A file, folder, file:line, file::symbol, commit, entity or entry's id; none for recent work"),
  project,
  kind,
  author: text.optional(),
  agent: text.optional(),
  since,
};

export const recordInput = z.strictObject({
  project: project.describe('Needed if the key has several'),
  entries: z
    .array(newEntrySchema.omit({ drafts: true }).loose())
    .min(1)
    .max(20),
});
