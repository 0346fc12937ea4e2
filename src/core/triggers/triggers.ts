/* Triggers mark the moment at which one section applies. They are kept beside documents that heed never changes. */

import * as z from 'zod';
import { unique } from '../../base/util/collections';
import { hashText, oneLine } from '../../base/util/text';

/** The folder of trigger files, in the store and in a pack. */
export const TRIGGERS_FOLDER = 'triggers';

const list = (most: number, length: number, description: string) =>
  z
    .preprocess(
      (value) => (typeof value === 'string' ? [value] : value),
      z.array(z.string().min(1).max(length)).max(most),
    )
    .describe(description)
    .optional();

export const triggersSchema = z.object({
  skip: z.boolean().optional().describe('The section holds no rule'),
  paths: list(50, 200, 'Globs that `when` looks in. Leave it out for any file; [] means commands only'),
  when: list(30, 1_000, 'Regular expressions for an added line that breaks or needs the rule'),
  whenCommand: list(30, 1_000, 'The same, for a command line'),
  keywords: list(50, 100, 'Words of the task that the section itself lacks'),
  questions: list(20, 300, 'Questions that it answers'),
});

export type Triggers = z.infer<typeof triggersSchema>;

const storedList = z.array(z.string()).optional();

/** As they are stored. Several items for one section are merged, so these lists have no limits. */
export const storedSchema = z.object({
  skip: z.boolean().optional(),
  paths: storedList,
  when: storedList,
  whenCommand: storedList,
  keywords: storedList,
  questions: storedList,
});

export const triggerFileSchema = z.object({
  /** The document and each heading are there for people. A section is found by `text` alone. */
  file: z.string().optional(),
  sections: z.array(storedSchema.extend({ heading: z.string().optional(), text: z.string() })),
});

export type TriggerFile = z.infer<typeof triggerFileSchema>;

/** Identifies a section by its text. Case, line wrapping, list markers and the order of its items do not count. */
export function hashSectionText(text: string): string {
  const items = text
    .split(/\n\s*\n|(?:^|\n)[ \t]*(?:[-*+]|\d+[.)])\s/)
    .map((item) => oneLine(item).toLowerCase());
  return hashText(items.filter(Boolean).sort().join('\n'));
}

/** Joins the triggers that were written for two rules of one section. */
export function mergeTriggers(a: Triggers, b: Triggers): Triggers {
  const join = (key: Exclude<keyof Triggers, 'skip'>): string[] | undefined =>
    (a[key] ?? b[key]) && unique([...(a[key] ?? []), ...(b[key] ?? [])]);
  const looksAnywhere = [a, b].some(({ paths, when }) => !paths && when?.length);
  return {
    skip: (a.skip && b.skip) || undefined,
    paths: looksAnywhere ? undefined : join('paths'),
    when: join('when'),
    whenCommand: join('whenCommand'),
    keywords: join('keywords'),
    questions: join('questions'),
  };
}
