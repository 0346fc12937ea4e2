import fs from 'node:fs';
import path from 'node:path';
import type * as z from 'zod';
import { findRefusal, REFUSALS } from '../git/guard';
import { homeDir, type Project } from '../project/project';
import { HeedError } from '../util/errors';
import { inside } from '../util/files';
import type { Problem, ProblemCode } from '../util/problem';
import { readSettings, type SettingsFile } from './file';
import { type Pack, readPacks } from './packs';
import type { Distiller, folderSchema, Values } from './schema';
import { configFiles, DEFAULTS, type Embeddings, FORMAT, type Settings, type Transcripts } from './settings';

/** A further folder of entries. */
export interface Folder extends z.infer<ReturnType<typeof folderSchema>> {
  /** The person named it, so it may lie outside the work tree. */
  trusted: boolean;
  /** It comes from the person's settings, so the team does not have it. */
  personal?: boolean;
}

export interface Config {
  settings: Settings;
  /** The store's format. One newer than `FORMAT` is read as far as it is understood, and never written. */
  format: number;
  folders: Folder[];
  packs: Pack[];
  /** Regular expressions for further secrets. */
  redact: string[];
  /** Commands that are this project's own tests, linters or builds. */
  checks: string[];
  embeddings: Embeddings;
  distil?: Distiller;
  transcripts: Transcripts;
  problems: Problem[];
  /** A problem that may have lost `redact`, `share` or `summaries`. Going on without them could leak something. */
  unsafe?: Problem;
}

/** A clone must not be able to start a download, send text somewhere, spend money, stage files or keep transcripts. */
const PERSONAL = ['embeddings', 'distil', 'share', 'transcripts'] as const;

/** The person's settings win over the project's. A bad value is reported and costs only itself. */
export function loadConfig(project: Project): Config {
  const { root } = project;
  const files = configFiles(project);
  const name = inside(root, files.project) ?? files.project;
  const refusal = findRefusal(project, files.project);
  const team: SettingsFile = refusal ? { values: {}, problems: [] } : readSettings(files.project, name);
  const personal = [files.person, files.clone].flatMap((file) =>
    file ? { file, ...readSettings(file) } : [],
  );
  const shared = team.values;
  const own: Values = Object.assign({}, ...personal.map(({ values }) => values));
  const unread = [team, ...personal].flatMap((file) => file.problems);
  const problems = unread.map(({ lost: _, ...problem }): Problem => problem);
  const report = (code: ProblemCode, cause: string, fix: string, key?: string): void =>
    void problems.push({ code, file: name, cause, fix, ...(key && { key }) });

  if (refusal && fs.existsSync(files.project))
    report(
      'file-skipped',
      `skipped: it is a link that leads ${REFUSALS[refusal].leads}`,
      'Make it a real file.',
    );
  const { format = FORMAT } = shared;
  if (format > FORMAT)
    report('format-newer', `the store has format ${format}, newer than ${FORMAT}`, 'Update heed.');
  for (const key of PERSONAL.filter(
    (one) => shared[one] && shared[one] !== 'off' && shared[one] !== 'manual',
  ))
    report(
      'setting-ignored',
      `"${key}" is ignored: it is a personal setting`,
      `Move it to ${files.person}.`,
      key,
    );
  const sharedFolders = (shared.sources ?? []).filter((source) => {
    const target = path.resolve(root, source.path);
    const isInside = !source.path.startsWith('~') && inside(root, target) !== undefined;
    if (!isInside)
      report(
        'source-ignored',
        `the source "${source.path}" is ignored: it is outside the work tree`,
        `Name it in ${files.person}.`,
      );
    else if (!fs.existsSync(target))
      report(
        'source-ignored',
        `the source "${source.path}" does not exist`,
        'Give a folder from the root, not a glob.',
      );
    return isInside;
  });
  const ownFolders = personal.flatMap(({ values }) => values.sources ?? []);
  return {
    settings: {
      ...((own.enabled ?? shared.enabled) === false && { enabled: false }),
      hold: own.hold ?? shared.hold ?? DEFAULTS.hold,
      ask: own.ask ?? shared.ask ?? DEFAULTS.ask,
      share: own.share ?? DEFAULTS.share,
      // The team's word comes first, since CI must know which summaries to expect.
      summaries: shared.summaries ?? own.summaries ?? DEFAULTS.summaries,
    },
    format,
    folders: [
      ...sharedFolders.map((source) => ({ ...source, trusted: false })),
      ...ownFolders.map((source) => ({
        ...source,
        path: source.path.replace(/^~(?=$|[\\/])/, homeDir),
        trusted: path.isAbsolute(source.path) || source.path.startsWith('~'),
        personal: true,
      })),
    ],
    packs: readPacks(
      [
        { file: name, values: shared, personal: false },
        ...personal.map((one) => ({ ...one, personal: true })),
      ],
      problems,
    ),
    redact: [team, ...personal].flatMap(({ values }) => values.redact ?? []),
    checks: [team, ...personal].flatMap(({ values }) => values.checks ?? []),
    embeddings: own.embeddings ?? 'off',
    distil: own.distil ?? undefined,
    transcripts: own.transcripts ?? 'off',
    problems,
    unsafe: unread.find(
      ({ file, lost }) =>
        lost.includes('redact') || lost.includes('summaries') || (lost.includes('share') && file !== name),
    ),
  };
}

/** As `loadConfig`, before text is written or sent. */
export function loadSafeConfig(project: Project): Config {
  const config = loadConfig(project);
  if (!config.unsafe) return config;
  const { file, cause } = config.unsafe;
  throw new HeedError(
    'bad-settings',
    `${file}: ${cause}. It may say what to keep private, so nothing is written until you correct it.`,
  );
}
