import * as z from 'zod';
import { unique } from '../../base/util/collections';
import type { TextProblem } from '../../base/util/problem';
import { oneLine } from '../../base/util/text';
import { MAX_VERIFIED } from './entry';
import { mapScopeKeys } from './scope-keys';
import { LEGACY_WORK_KEYS } from './work-facts';
import { splitList } from './yaml';

function toStrings(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(toStrings);
  return typeof value === 'string' && value.trim() ? [value.trim()] : [];
}

const given = z.union([z.string(), z.array(z.unknown())]).optional();
const text = given.transform((value) => oneLine(toStrings(value).join(', ')));
const word = text.transform((value) => value.toLowerCase());
/** Items that may hold commas of their own, such as error messages. */
const items = given.transform((value) => unique(toStrings(value)));
/** A list, or one string with commas. */
const list = given.transform((value) =>
  unique(typeof value === 'string' ? splitList(value) : toStrings(value)),
);
const globs = given.transform((value) => unique(toStrings(value).flatMap(splitList)));
/** Text in which white space counts. */
const texts = z.union([z.string().transform((one) => [one]), z.array(z.string())]).optional();
const flag = word
  .pipe(z.enum(['', 'true', 'yes', 'on', 'false', 'no', 'off']))
  .transform((value) => /^(true|yes|on)$/.test(value));
const tags = given.transform((value) =>
  unique(
    toStrings(value)
      .flatMap((tag) => tag.split(/\s*,\s*|\s+(?=#)/))
      .map((tag) => tag.replace(/^#/, ''))
      .filter(Boolean),
  ),
);
/** Ids, or `[[Page title|label]]` links as wikis write them. */
const links = list.transform((values) => values.map((link) => link.replace(/^\[\[|(\\?\|.*)?\]\]$/g, '')));
/** Other tools use the key `verified` for a date or a flag, so such a value is not reported. */
const fingerprints = z
  .record(z.string(), z.string().min(1).max(500))
  .transform((all) => Object.fromEntries(Object.entries(all).slice(0, MAX_VERIFIED)))
  .optional()
  .catch(undefined);

/** lore names tools and commands here, and a lesson lists its occasions in sentences. */
const appliesWhen = z.preprocess(
  (value) => (typeof value === 'string' || Array.isArray(value) ? { occasions: value } : value),
  z.looseObject({ tools: list, bash_command_starts_with: list, occasions: text }),
);

/** The frontmatter keys that heed reads, its own and other tools'. Any others are left alone. */
const SHAPE = {
  id: text,
  kind: word,
  title: text,
  description: text,
  status: word,
  format: text,
  created: text,
  verified: fingerprints,
  commit: text,
  authored: text,
  files: items.catch([]),
  sessions: items.catch([]),
  summary: text.catch(''),
  date: text.catch(''),
  tags,
  keywords: list,
  entities: list,
  language: list,
  supersedes: links,
  related: links,
  conflicts: links,
  ...mapScopeKeys(() => items),
  symbols: list,
  commands: list,
  always: flag,
  block: flag,
  // Other tools use these two keys for other things, which is no fault.
  requires: globs.catch([]),
  examples: z.object({ match: texts, pass: texts }).optional().catch(undefined),
  paths: globs,
  globs,
  applyTo: globs,
  fileMatchPattern: globs,
  affects: globs,
  alwaysApply: flag,
  inclusion: word,
  trigger: word,
  excludeAgent: list,
  applies_when: appliesWhen.optional(),
};

export const FRONTMATTER_KEYS = [...Object.keys(SHAPE), ...LEGACY_WORK_KEYS, 'branch'];

const schema = z.object(SHAPE);

export type Frontmatter = z.infer<typeof schema>;

/** A key whose value makes no sense is reported and dropped; the others still count. */
export function readFrontmatter(data: Record<string, unknown>, faults: TextProblem[]): Frontmatter {
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  const bad = unique(result.error.issues.map((issue) => String(issue.path[0])));
  for (const key of bad) {
    const wanted = /^(?:always|block)/.test(key)
      ? 'true or false'
      : 'text or a list, in quotes if it holds a colon';
    faults.push({
      code: 'value-invalid',
      key,
      cause: `\`${key}:\` has a value that cannot be used`,
      fix: `Give it ${wanted}.`,
    });
  }
  return schema.parse(Object.fromEntries(Object.entries(data).filter(([key]) => !bad.includes(key))));
}
