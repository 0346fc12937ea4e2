/* This folder reads, validates, merges and edits the project's settings and the person's. */
import fs from 'node:fs';
import path from 'node:path';
import type * as z from 'zod';
import { findRefusal, REFUSALS } from '../git/guard';
import { homeDir, type Project } from '../project/project';
import { HeedError } from '../util/errors';
import { pathInside } from '../util/files';
import type { Problem, ProblemCode } from '../util/problem';
import { readSettings, type SettingsFile } from './file';
import { type Pack, readPacks } from './packs';
import type { DistillerConfig, folderSchema, SettingValues } from './schema';
import {
  configFiles,
  DEFAULT_SETTINGS,
  type EmbeddingsSetting,
  type Settings,
  STORE_FORMAT,
  type TranscriptMode,
} from './settings';

/** An extra folder of entries, named in the `sources` setting. */
export interface SourceFolder extends z.infer<ReturnType<typeof folderSchema>> {
  /** The person named it, so it may lie outside the work tree. */
  trusted: boolean;
  /** It comes from the person's settings, so the team does not have it. */
  personal?: boolean;
}

export interface Config {
  settings: Settings;
  /** The store's format. One newer than `STORE_FORMAT` is read as far as possible, and never written. */
  format: number;
  folders: SourceFolder[];
  packs: Pack[];
  /** Regular expressions for further secrets. */
  redact: string[];
  /** Commands that are this project's own tests, linters or builds. */
  checks: string[];
  embeddings: EmbeddingsSetting;
  distil?: DistillerConfig;
  server?: SettingValues['server'];
  transcripts: TranscriptMode;
  problems: Problem[];
  /** A problem that may have lost `redact`, `share` or `summaries`, without which text could leak. */
  unsafe?: Problem;
}

/** A cloned repository may not start downloads, send text, spend money, stage files or keep transcripts. */
const PERSONAL_KEYS = ['embeddings', 'distil', 'server', 'share', 'transcripts'] as const;

/** The person's settings win over the project's. A bad value is reported, and the others still apply. */
export function loadConfig(project: Project): Config {
  const { root } = project;
  const files = configFiles(project);
  const name = pathInside(root, files.project) ?? files.project;
  const refusal = findRefusal(project, files.project);
  const team: SettingsFile = refusal ? { values: {}, problems: [] } : readSettings(files.project, name);
  const personal = [files.person, files.clone].flatMap((file) =>
    file ? { file, ...readSettings(file) } : [],
  );
  const shared = team.values;
  const own: SettingValues = Object.assign({}, ...personal.map(({ values }) => values));
  const all = [team, ...personal];
  const unread = all.flatMap((file) => file.problems);
  const problems = unread.map(({ lost: _, ...problem }): Problem => problem);
  const report = (code: ProblemCode, cause: string, fix: string, key?: string): void =>
    void problems.push({ code, file: name, cause, fix, ...(key && { key }) });

  if (refusal && fs.existsSync(files.project)) {
    const { leads } = REFUSALS[refusal];
    report('file-skipped', `skipped: it is a link that leads ${leads}`, 'Make it a real file.');
  }
  const { format = STORE_FORMAT } = shared;
  if (format > STORE_FORMAT)
    report('format-newer', `the store has format ${format}, newer than ${STORE_FORMAT}`, 'Update heed.');
  for (const key of PERSONAL_KEYS) {
    if (!shared[key] || shared[key] === 'off' || shared[key] === 'manual') continue;
    const cause = `"${key}" is ignored: it is a personal setting`;
    report('setting-ignored', cause, `Move it to ${files.person}.`, key);
  }
  const sharedFolders = (shared.sources ?? []).filter((source) => {
    const target = path.resolve(root, source.path);
    const isInside = !source.path.startsWith('~') && pathInside(root, target) !== undefined;
    const reportSource = (fault: string, fix: string): void =>
      report('source-ignored', `the source "${source.path}" ${fault}`, fix);
    if (!isInside) reportSource('is ignored: it is outside the work tree', `Name it in ${files.person}.`);
    else if (!fs.existsSync(target))
      reportSource('does not exist', 'Give a folder from the root, not a glob.');
    return isInside;
  });
  const ownFolders = personal.flatMap(({ values }) => values.sources ?? []);
  return {
    settings: {
      ...((own.enabled ?? shared.enabled) === false && { enabled: false }),
      hold: own.hold ?? shared.hold ?? DEFAULT_SETTINGS.hold,
      ask: own.ask ?? shared.ask ?? DEFAULT_SETTINGS.ask,
      share: own.share ?? DEFAULT_SETTINGS.share,
      // The team's setting wins here, since CI must know which summaries to expect.
      summaries: shared.summaries ?? own.summaries ?? DEFAULT_SETTINGS.summaries,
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
    redact: all.flatMap(({ values }) => values.redact ?? []),
    checks: all.flatMap(({ values }) => values.checks ?? []),
    embeddings: own.embeddings ?? 'off',
    distil: own.distil ?? undefined,
    server: own.server,
    transcripts: own.transcripts ?? 'off',
    problems,
    unsafe: unread.find(
      ({ file, lost }) =>
        lost.includes('redact') || lost.includes('summaries') || (lost.includes('share') && file !== name),
    ),
  };
}

/** Like `loadConfig`, but throws if a privacy setting may be lost. Call it before writing or sending text. */
export function loadSafeConfig(project: Project): Config {
  const config = loadConfig(project);
  if (!config.unsafe) return config;
  const { file, cause } = config.unsafe;
  throw new HeedError(
    'bad-settings',
    `${file}: ${cause}. It may say what to keep private, so nothing is written until you correct it.`,
  );
}
