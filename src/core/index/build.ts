import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { unlessGitFails } from '../../base/git/failure';
import type { Project } from '../../base/project/project';
import { tryGet } from '../../base/util/files';
import { BUILD } from '../../base/util/plugin';
import type { Problem } from '../../base/util/problem';
import { hashText } from '../../base/util/text';
import { withTimeLimit } from '../../base/util/time-limit';
import { packFileName } from '../entries/place';
import { isInStore } from '../entries/source-traits';
import { EMPTY_LOG } from '../sources/log';
import type { SourceFile } from '../sources/source-file';
import { analyseCommitEntry, analyseSource, type SourceAnalysis, skipFile } from './analyse';
import { assembleIndex } from './assemble';
import { type CitedFileLocations, collectCitedFiles, followMoves, locateCitedFiles } from './cited-files';
import type { AnalysedTriggers, IndexItem } from './content';
import { describeContents } from './contents';
import { withDerivedStatus } from './derived-status';
import { dropExportedRules, type ExportedEntries } from './exported-entries';
import { KEY, MAX_SECTIONS } from './format';
import { fileVersion, type Survey } from './survey';
import { analyseTriggerFile, attachTriggers } from './triggers';

/** Some markdown takes minutes to parse, however small it is. */
const FILE_LIMIT_MS = 20_000;
const HOOK_FILE_LIMIT_MS = 1_000;

/** The signature of an index that a hook had no time to finish. No survey has it, so it is never reused. */
export const PARTIAL_SIGNATURE = 'partial';

export interface BuildOptions {
  /** Parse every file again. */
  rebuild?: boolean;
  onProgress?: (done: number, total: number) => void;
  /** Gives the milliseconds that a hook has left for parsing. */
  deadline?: () => number;
}

interface CachedAnalysis {
  /** The file's stamp and place when it was analysed. For an entry in a commit message, the entry's hash. */
  version: string;
  since: number;
  /** A hash of the file's bytes and place. */
  content?: string;
  analysis: SourceAnalysis;
}

/** The key is a file's path in the work tree, its name in a pack, or the id of an entry that has no file. */
export type AnalysisCache = Map<string, CachedAnalysis>;

/** A file, or an entry in a commit message. `analyse` returns undefined if a hook has no time for it. */
interface BuildInput extends Pick<IndexItem, 'stamp' | 'hostLoads'> {
  key: string;
  name: string;
  version: string;
  isPacked?: boolean;
  hash?: () => string | undefined;
  analyse: () => SourceAnalysis | undefined;
}

/** A pack's file is cached by its name in the pack, as `pack update` moves even the unchanged files. */
export const cacheKey = ({ place }: SourceFile): string =>
  place.pack ? packFileName(place.pack) : place.file;

/** A checkout and a new worktree give files new stamps, and most of them the same content. */
export function hashSource(file: string, place: unknown): string | undefined {
  return tryGet(() =>
    createHash('sha256')
      .update(JSON.stringify(place))
      .update(fs.readFileSync(file))
      .digest('base64')
      .slice(0, 22),
  );
}

/** Makes the index's bytes, analysing only what `old` does not hold. */
export function buildIndex(
  project: Project,
  survey: Survey,
  old: AnalysisCache | undefined,
  options: BuildOptions,
): { bytes: Buffer; cache: AnalysisCache; whereabouts: CitedFileLocations; isWhole: boolean } {
  const surveyed = [...survey.problems];
  const {
    entries: stated,
    retired,
    idsByCommit,
  } = unlessGitFails(surveyed, survey.log.load) ?? EMPTY_LOG.load();
  const isInTime = (): boolean => (options.deadline?.() ?? 1) > 0;
  const inputs: BuildInput[] = [
    ...survey.files.map((file) => ({
      key: cacheKey(file),
      name: file.place.file,
      version: fileVersion(file, survey.stamps),
      stamp: survey.stamps.get(file.path) ?? 0,
      hostLoads: file.hostLoads,
      isPacked: Boolean(file.place.pack),
      hash: () => hashSource(file.path, file.place),
      analyse: () => analyseInTime(file, options.deadline),
    })),
    ...survey.triggerFiles.map(({ path, file, isPacked }) => ({
      key: file,
      hash: () => hashSource(path, file),
      name: file,
      version: String(survey.stamps.get(path)),
      stamp: 0,
      hostLoads: false,
      isPacked,
      analyse: () => (isInTime() ? analyseTriggerFile(path, file) : undefined),
    })),
    ...stated.map((one) => ({
      key: one.entry.id,
      name: `commit ${one.entry.commit}`,
      version: hashText(JSON.stringify(one)),
      stamp: 0,
      hostLoads: false,
      analyse: () => (isInTime() ? analyseCommitEntry(one) : undefined),
    })),
  ];
  const { cache, items, carried, triggers, problems, isWhole } = analyseAll(inputs, old, options);
  const { settings, embeddings, packs } = survey.config;
  const encoder =
    typeof embeddings === 'object'
      ? `endpoint ${hashText(`${embeddings.url} ${embeddings.model}`)}`
      : embeddings;
  const inFiles = new Set(items.flatMap(({ entry }) => (entry.file ? entry.id : [])));
  const distinct = items.filter(({ entry }) => entry.file || !inFiles.has(entry.id));
  const cited = collectCitedFiles(distinct);
  const whereabouts = locateCitedFiles(project, cited);
  const all = [...surveyed, ...whereabouts.problems, ...problems];
  // A log that could not be loaded is not in the survey's signature, so this index must not be reused.
  const hasLog = !survey.log.isBehind && surveyed.length === survey.problems.length;
  const meta = {
    outage: all.find(({ outage }) => outage),
    signature: isWhole && hasLog ? survey.signature : PARTIAL_SIGNATURE,
    moves: whereabouts.signature,
    root: project.root,
    build: BUILD,
    settings,
    missingPacks: survey.missingPacks,
    encoder: encoder === 'off' ? undefined : encoder,
  };
  const located = withDerivedStatus(distinct, retired, packs).map((item) => followMoves(item, whereabouts));
  const bytes = assembleIndex(
    attachTriggers(dropExportedRules(located, carried), triggers),
    cited,
    idsByCommit,
    all,
    meta,
    {
      [KEY.contents]: describeContents(survey, (file) => cache.get(cacheKey(file))?.content),
      [KEY.retired]: [
        ...retired,
        ...distinct.flatMap(({ entry }) => (isInStore(entry) ? entry.supersedes : [])),
      ],
    },
  );
  return { bytes, cache, whereabouts, isWhole };
}

function analyseAll(
  inputs: BuildInput[],
  old: AnalysisCache | undefined,
  { rebuild, onProgress }: BuildOptions,
): {
  cache: AnalysisCache;
  items: IndexItem[];
  carried: ExportedEntries[];
  triggers: AnalysedTriggers[];
  problems: Problem[];
  isWhole: boolean;
} {
  const changed = new Set(inputs.filter(({ key, version }) => rebuild || old?.get(key)?.version !== version));
  const cache: AnalysisCache = new Map();
  const items: IndexItem[] = [];
  const carried: ExportedEntries[] = [];
  const triggers: AnalysedTriggers[] = [];
  const problems: Problem[] = [];
  let isWhole = true;
  let done = 0;
  let sections = 0;
  for (const input of inputs) {
    const { key, version, stamp, hostLoads } = input;
    const before = old?.get(key);
    const content = changed.has(input) ? input.hash?.() : before?.content;
    const isKnown = !changed.has(input) || (!rebuild && content !== undefined && content === before?.content);
    const analysis = isKnown ? before?.analysis : input.analyse();
    isWhole &&= analysis !== undefined;
    if (!analysis) continue;
    if (changed.has(input)) onProgress?.(++done, changed.size);
    const since = before?.since ?? (old ? Date.now() : 0);
    cache.set(key, { version, since, content, analysis });
    // Nobody here can mend a pack's file, so its faults are shown when it is fetched.
    if (!input.isPacked) problems.push(...analysis.problems);
    if (hostLoads && analysis.carried) carried.push(analysis.carried);
    triggers.push(...(analysis.triggers ?? []));
    sections += analysis.content?.sections.length ?? 0;
    if (sections > MAX_SECTIONS) {
      problems.push({
        code: 'file-skipped',
        file: input.name,
        cause: `this file and those after it are skipped: an index holds ${MAX_SECTIONS} sections`,
        fix: 'List what is not needed in .heedignore.',
      });
      break;
    }
    if (analysis.content) items.push({ ...analysis.content, since, stamp, hostLoads });
  }
  return { cache, items, carried, triggers, problems, isWhole };
}

/** Returns undefined if a hook has no time for the file. */
export function analyseInTime(
  file: Pick<SourceFile, 'path' | 'place'>,
  deadline?: () => number,
): SourceAnalysis | undefined {
  const limit = deadline === undefined ? FILE_LIMIT_MS : deadline() > 0 ? HOOK_FILE_LIMIT_MS : 0;
  const analysis = limit > 0 ? withTimeLimit(limit, () => analyseSource(file)) : undefined;
  if (analysis || deadline !== undefined) return analysis;
  const why = `it took more than ${FILE_LIMIT_MS / 1000} seconds to parse`;
  return skipFile(file.place.file, why, 'Split it, nest it less deeply, or list it in .heedignore.');
}
