import { createHash } from 'node:crypto';
import path from 'node:path';
import * as z from 'zod';
import { findUrlFault, splitCredentials } from '../../base/config/pack-url';
import { homeDir } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { realPath } from '../../base/util/files';
import { SettingsFile } from './file';

const NAME = /^[a-z\d][\w.-]{0,63}$/i;
const name = z.string().regex(NAME);

const projectSchema = z.looseObject({
  name,
  url: z.string().refine((url) => !findUrlFault(url), 'git must not be given this URL'),
});

const keySchema = z.looseObject({
  name,
  hash: z.string(),
  /** The hash of the token that a browser keeps in place of the key. */
  viewerHash: z.string(),
  /** Null stands for every project, including those added later. */
  projects: z.array(name).nullable(),
  write: z.boolean(),
});

/** With a name twice, their order would decide which repository a key reaches, or which rights it has. */
function listDistinct<Item>(schema: z.ZodType<Item>, ...fields: (keyof Item & string)[]) {
  return z.array(schema).superRefine((items, context) => {
    for (const field of fields) {
      const values = items.map((item) => item[field]);
      const twin = values.findIndex((value, i) => values.indexOf(value) < i);
      if (twin >= 0)
        context.addIssue({ code: 'custom', path: [twin, field], message: 'an earlier one has it too' });
    }
  });
}

/** Strict, since a misspelt limit would otherwise go unnoticed. */
const configSchema = z.strictObject({
  fetchSeconds: z.number().min(1).max(86_400).default(60),
  requestsPerMinute: z.int().min(1).default(30_000),
  recordsPerMinute: z.int().min(1).default(30),
  webhookSecret: z.string().min(16).optional(),
});

export type ProjectSetting = z.infer<typeof projectSchema>;
export type Key = z.infer<typeof keySchema>;

/** The folder that `--dir` names. Only its `mirrors` can be made again. */
export class ServerFolder {
  readonly path: string;
  readonly mirrors: string;
  readonly projects;
  readonly keys;
  readonly config;

  constructor(given?: string) {
    const data = process.env.XDG_DATA_HOME || path.join(homeDir(), '.local', 'share');
    this.path = realPath(path.resolve(given ?? path.join(data, 'heed', 'serve')));
    this.mirrors = realPath(path.join(this.path, 'mirrors'));
    const projects = z.looseObject({ projects: listDistinct(projectSchema, 'name') });
    this.projects = new SettingsFile(this.path, 'projects.json', projects, { projects: [] });
    const keys = z.looseObject({ keys: listDistinct(keySchema, 'name', 'hash') });
    this.keys = new SettingsFile(this.path, 'keys.json', keys, { keys: [] });
    this.config = new SettingsFile(this.path, 'config.json', configSchema, configSchema.parse({}));
  }

  /** The name follows from the URL too, so a name that is used again never shows the earlier repository. */
  mirrorOf({ name, url }: ProjectSetting): string {
    const identity = sha256(`${name} ${splitCredentials(url).url}`).slice(0, 16);
    return path.join(this.mirrors, `${name}-${identity}`);
  }
}

export const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The message does not repeat the name, which may be a URL with a password, given in the wrong place. */
export function requireName(given: string, what: 'project' | 'key'): void {
  if (!NAME.test(given))
    throw new UsageError(
      `A ${what}'s name is up to 64 letters, digits, dots, dashes and underscores, and starts with a letter or a digit.`,
    );
}
