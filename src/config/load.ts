import fs from 'node:fs';
import * as z from 'zod';
import { decodeText } from '../state/decode';
import { messageOf } from '../state/errors';
import { inside, realPath, statOf } from '../state/files';
import type { Project } from '../state/project';
import { configFiles, DEFAULTS, FORMAT, type Problem, type Settings } from './settings';

const MAX_BYTES = 64 * 1024;

const SHAPE = {
  format: z.int().min(1),
  hold: z.enum(['scoped', 'all', 'never']),
  ask: z.enum(['moments', 'commits', 'never']),
};

type Values = Partial<z.infer<z.ZodObject<typeof SHAPE>>>;

export interface Config {
  settings: Settings;
  /** The store's format. One newer than `FORMAT` is read as far as it is understood, and never written. */
  format: number;
  problems: Problem[];
}

/** The person's settings win over the project's. A bad value is reported and costs only itself. */
export function loadConfig(project: Project): Config {
  const files = configFiles(project);
  const problems: Problem[] = [];
  const name = inside(project.root, files.project) ?? files.project;
  const leadsOut = inside(project.root, realPath(files.project)) === undefined;
  const { format = FORMAT, ...shared } = leadsOut ? {} : readValues(files.project, name, problems);
  const { format: _, ...own } = readValues(files.person, files.person, problems);
  if (format > FORMAT) {
    problems.push({
      file: name,
      cause: `the store has format ${format}, newer than ${FORMAT}`,
      fix: 'Update heed.',
    });
  }
  return { settings: { ...DEFAULTS, ...shared, ...own }, format, problems };
}

function readValues(file: string, name: string, problems: Problem[]): Values {
  const stat = statOf(file);
  if (!stat) return {};
  let json: Record<string, unknown>;
  try {
    if (stat.size > MAX_BYTES) throw new Error('it is larger than 64 KB');
    const text = decodeText(fs.readFileSync(file))?.trim();
    json = z.record(z.string(), z.unknown()).parse(text === '' ? {} : JSON.parse(text ?? ''));
  } catch (error) {
    const cause = error instanceof z.ZodError ? 'it holds no object' : messageOf(error);
    problems.push({
      file: name,
      cause: `not read as JSON: ${cause}`,
      fix: 'Correct it; until then the defaults apply.',
    });
    return {};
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
