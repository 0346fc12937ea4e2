import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { decodeText } from '../state/decode';
import { messageOf } from '../state/errors';
import { inside, realPath, statOf } from '../state/files';
import { homeDir, type Project } from '../state/project';
import { meantAs } from '../state/typos';
import { configFiles, DEFAULTS, type Embeddings, FORMAT, type Problem, type Settings } from './settings';

const MAX_BYTES = 64 * 1024;

const folder = z.object({
  path: z.string().min(1),
  kind: z.enum(['pattern', 'decision', 'doc']).default('pattern'),
});

const SHAPE = {
  format: z.int().min(1),
  hold: z.enum(['scoped', 'all', 'never']),
  ask: z.enum(['moments', 'commits', 'never']),
  sources: z.array(z.preprocess((item) => (typeof item === 'string' ? { path: item } : item), folder)),
  embeddings: z.union(
    [
      z.enum(['off', 'local']),
      z.object({
        url: z.url({ protocol: /^https?$/ }),
        model: z.string().min(1),
        keyVariable: z.string().optional(),
      }),
    ],
    'expected "off", "local" or {"url": "http…", "model": "…"}',
  ),
};

type Values = Partial<z.infer<z.ZodObject<typeof SHAPE>>>;

/** A further folder of entries. */
export interface Folder extends z.infer<typeof folder> {
  /** The person named it, so it may lie outside the work tree. */
  trusted: boolean;
}

export interface Config {
  settings: Settings;
  /** The store's format. One newer than `FORMAT` is read as far as it is understood, and never written. */
  format: number;
  folders: Folder[];
  embeddings: Embeddings;
  problems: Problem[];
}

/** The person's settings win over the project's. A bad value is reported and costs only itself. */
export function loadConfig(project: Project): Config {
  const { root } = project;
  const files = configFiles(project);
  const problems: Problem[] = [];
  const name = inside(root, files.project) ?? files.project;
  const report = (cause: string, fix: string): void => void problems.push({ file: name, cause, fix });
  const shared =
    inside(root, realPath(files.project)) === undefined ? {} : readValues(files.project, name, problems);
  const own = readValues(files.person, files.person, problems);

  const { format = FORMAT } = shared;
  if (format > FORMAT) report(`the store has format ${format}, newer than ${FORMAT}`, 'Update heed.');
  // A clone must not be able to start a download, send text somewhere, or read outside itself.
  if (shared.embeddings && shared.embeddings !== 'off')
    report('"embeddings" is ignored: it is a personal setting', `Move it to ${files.person}.`);
  const sharedFolders = (shared.sources ?? []).filter((source) => {
    const target = path.resolve(root, source.path);
    const isInside = !source.path.startsWith('~') && inside(root, target) !== undefined;
    if (!isInside)
      report(
        `the source "${source.path}" is ignored: it is outside the work tree`,
        `Name it in ${files.person}.`,
      );
    else if (!fs.existsSync(target))
      report(`the source "${source.path}" does not exist`, 'Give a folder from the root, not a glob.');
    return isInside;
  });
  return {
    settings: { hold: own.hold ?? shared.hold ?? DEFAULTS.hold, ask: own.ask ?? shared.ask ?? DEFAULTS.ask },
    format,
    folders: [
      ...sharedFolders.map((source) => ({ ...source, trusted: false })),
      ...(own.sources ?? []).map((source) => ({
        ...source,
        path: source.path.replace(/^~(?=$|[\\/])/, homeDir),
        trusted: path.isAbsolute(source.path) || source.path.startsWith('~'),
      })),
    ],
    embeddings: own.embeddings ?? 'off',
    problems,
  };
}

function readValues(file: string, name: string, problems: Problem[]): Values {
  const stat = statOf(file);
  if (!stat) return {};
  let json: Record<string, unknown>;
  try {
    if (stat.size > MAX_BYTES) throw new Error('it is larger than 64 KB');
    const text = decodeText(fs.readFileSync(file))?.trim();
    json = z.record(z.string(), z.unknown()).parse(text === '' ? {} : JSON.parse(withoutExtras(text ?? '')));
  } catch (error) {
    const cause = error instanceof z.ZodError ? 'it holds no object' : messageOf(error);
    problems.push({
      file: name,
      cause: `not read as JSON: ${cause}`,
      fix: 'Correct it; until then the defaults apply.',
    });
    return {};
  }
  for (const key of Object.keys(json)) {
    const meant = meantAs(key, Object.keys(SHAPE));
    if (meant) problems.push({ file: name, cause: `"${key}" is no setting`, fix: `Use "${meant}".` });
  }
  const values: Record<string, unknown> = {};
  for (const [key, schema] of Object.entries(SHAPE)) {
    if (json[key] === undefined) continue;
    const result = schema.safeParse(json[key]);
    if (result.success) values[key] = result.data;
    else
      problems.push({
        file: name,
        cause: `"${key}": ${result.error.issues[0]?.message}`,
        fix: 'Correct or remove it.',
      });
  }
  return values;
}

/** Editors' own settings files allow comments and trailing commas, so people write them here too. */
function withoutExtras(json: string): string {
  const outsideStrings = (text: string, extra: RegExp): string =>
    text.replace(
      new RegExp(String.raw`("(?:[^"\\]|\\.)*")|${extra.source}`, 'g'),
      (match, string?: string) => string ?? ' '.repeat(match.length),
    );
  return outsideStrings(outsideStrings(json, /\/\/.*|\/\*[\s\S]*?\*\//), /,(?=\s*[}\]])/);
}
