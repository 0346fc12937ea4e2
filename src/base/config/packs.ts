import * as z from 'zod';
import type { Problem, ProblemCode } from '../util/problem';
import { clip } from '../util/text';
import { findUrlFault, splitCredentials } from './pack-url';
import type { SettingValues } from './schema';

/** A pack's name becomes a folder's, so it must be valid on every file system, even one that ignores case. */
export const packNameSchema = z
  .string()
  .regex(
    /^(?!(?:con|prn|aux|nul|com\d|lpt\d)$)[a-z\d][a-z\d_-]{0,39}$/,
    'a name has up to 40 lower-case letters, digits, "-" and "_"',
  );

export const originSchema = z.object({
  url: z.string().superRefine((url, context) => {
    const fault = findUrlFault(url);
    if (fault) context.addIssue(`the URL is refused: ${fault}`);
  }),
  /** The branch, tag or commit that `pack update` follows. Without it, that is the default branch. */
  ref: z
    .string()
    .regex(/^[^-\s:+^~*?[\\][^\s:^~*?[\\]*$/, 'it is no branch, tag or commit')
    .optional(),
  folder: z
    .string()
    .transform((folder) => folder.replaceAll('\\', '/').replace(/^(?:\.?\/)+|\/+$|^\.$/g, ''))
    .refine((folder) => !/(?:^|\/)\.\.(?:\/|$)|\p{Cc}/u.test(folder), 'it must lie inside the repository')
    .transform((folder) => folder || undefined)
    .optional(),
});

export const FULL_COMMIT_HASH = /^(?:[\da-f]{40}|[\da-f]{64})$/;

export const packSchema = originSchema.extend({
  commit: z.string('expected a full commit hash').regex(FULL_COMMIT_HASH, 'expected a full commit hash'),
  /** Ids, and paths in the pack in gitignore syntax. */
  mute: z
    .preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(z.string()))
    .default([]),
});

export type PackOrigin = z.infer<typeof originSchema>;

export interface Pack extends z.infer<typeof packSchema> {
  name: string;
  /** The settings file that names it, from the root when it is the project's. */
  declaredIn: string;
  /** The person added it, so the team does not have it. */
  personal: boolean;
}

/** The packs that these settings name, the project's first. A bad one is added to `problems`. */
export function readPacks(
  files: { file: string; values: SettingValues; personal: boolean }[],
  problems: Problem[],
): Pack[] {
  const packs = new Map<string, Pack>();
  for (const { file, values, personal } of files) {
    for (const [name, given] of Object.entries(values.packs ?? {})) {
      const pack = clip(splitCredentials(name).url, 40);
      const report = (code: ProblemCode, cause: string, fix: string): void =>
        void problems.push({ code, file, pack, cause: `the pack "${pack}" ${cause}`, fix });
      const { data, error } = packSchema.safeParse(given);
      const issue = (packNameSchema.safeParse(name).error ?? error)?.issues[0];
      const earlier = packs.get(name);
      if (issue || !data) {
        const key = issue?.path[0] ? `"${String(issue.path[0])}": ` : '';
        report('pack-skipped', `is skipped: ${key}${issue?.message}`, 'Correct or remove it.');
      } else if (earlier) {
        report(
          'pack-skipped',
          `is skipped: ${earlier.declaredIn} has one of that name`,
          'Rename or remove it.',
        );
      } else {
        const fix = "Revoke them, and let git's credential helper hold new ones.";
        if (splitCredentials(data.url).secrets.length > 0 && !personal)
          report('pack-credentials', 'has credentials in its URL', fix);
        packs.set(name, { ...data, name, declaredIn: file, personal });
      }
    }
  }
  return [...packs.values()];
}

/** Whether a problem in the settings may have lost the pack of this name or, with no name, any pack. */
export function mayHidePack({ code, key, pack }: Problem, name?: string): boolean {
  if (code === 'pack-skipped') return (name ?? pack) === pack;
  return code === 'settings-unreadable' || (code === 'setting-invalid' && key === 'packs');
}
