/* This folder finds the files, packs and commit messages that a project's entries come from. */

import fs from 'node:fs';
import path from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { type Config, loadConfig } from '../../base/config/load';
import type { Pack } from '../../base/config/packs';
import { configFiles, personalConfigDir } from '../../base/config/settings';
import {
  findRefusal,
  findRefusedPaths,
  isKeptOutOfGit,
  type PathChooser,
  type PathRefusal,
  REFUSALS,
} from '../../base/git/guard';
import { type GitProject, isGit, type Project, privateStore, STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { listFolder, pathInside, tryStat } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import { compareText } from '../../base/util/text';
import type { EntryPlace } from '../entries/place';
import { TRIGGERS_FOLDER } from '../triggers/triggers';
import { checklistFolder, copiesRoot, draftsFolder, listSafetyCopies } from './clone';
import { findHostFile, isLoadedByHost } from './host';
import { readLinkingRule } from './linked';
import { findNestedSources } from './nested';
import { describeMissingPack, manifestFile, readCachedPack } from './packs';
import type { SourceFile } from './source-file';
import { type EntrySource, SOURCES } from './sources';
import { listMisfiled, listSummaryFolders } from './summary-folders';
import { walkFiles } from './walk';

export const MAX_ENTRY_BYTES = 1024 * 1024;
const MAX_FILES = 20_000;
const MAX_SUMMARIES = 50_000;
const NOTE_SOURCES = SOURCES.filter(({ kind }) => kind !== 'summary');

export interface Discovery {
  config: Config;
  files: SourceFile[];
  /** In order of precedence: the clone's own, the project's, and then its packs'. */
  triggerFiles: { path: string; file: string; isPacked?: boolean }[];
  /** Folders, settings and absent sources: if none of these changes, no entry was added or removed. */
  watchedPaths: string[];
  problems: Problem[];
  /** The names of the packs that this clone has not fetched. */
  missingPacks: string[];
}

/** What a walk of the sources adds to. */
export type FoundFiles = Pick<Discovery, 'files' | 'watchedPaths' | 'problems'>;

/** Finds every file that holds an entry. It reads none of them. */
export function discoverSources(project: Project): Discovery {
  const found = discoverNotes(project);
  const { files, watchedPaths, problems } = discoverSummaries(project);
  const known = new Set(found.files.map((file) => file.path));
  return {
    ...found,
    files: found.files.concat(files.filter((file) => !known.has(file.path))),
    watchedPaths: found.watchedPaths.concat(watchedPaths),
    problems: found.problems.concat(problems),
  };
}

/** Finds the files in the folders of summaries, by name, which is about the order of their age. */
export function discoverSummaries(project: Project): FoundFiles {
  const found: FoundFiles = { files: [], watchedPaths: [], problems: [] };
  const { root } = project;
  const ignored = readIgnoreFile(found, project, path.join(root, '.heedignore'));
  for (const start of listSummaryFolders(project)) {
    const reach =
      start === path.join(root, STORE, 'commits')
        ? ({ start, boundary: root, chooser: 'heed' } as const)
        : ({ start, chooser: 'person' } as const);
    for (const file of listSourceFiles(
      found,
      project,
      { name: 'store', path: start, kind: 'summary' },
      reach,
      ignored,
    ))
      addSummaryFile(found, project, file);
  }
  if (found.files.length <= MAX_SUMMARIES) return found;
  const month = (file: SourceFile): string => path.basename(path.dirname(file.path));
  const [last] = found.files
    .sort((a, b) => compareText(month(a), month(b)))
    .splice(0, found.files.length - MAX_SUMMARIES)
    .reverse();
  const cause = `this summary and older ones are not searched: heed reads the newest ${MAX_SUMMARIES}`;
  found.problems.push({
    file: last?.place.file ?? '',
    code: 'summaries-skipped',
    cause,
    fix: 'List old months in .heedignore.',
  });
  return found;
}

function addSummaryFile(found: FoundFiles, { root }: Project, file: string): void {
  addFile(found, file, { source: 'store', file: pathInside(root, file) ?? file, kind: 'summary' });
}

/** Finds all files but the summaries, which grow with every commit and are never sent. */
export function discoverNotes(project: Project): Discovery {
  const config = loadConfig(project);
  const found: Discovery = {
    config,
    files: [],
    triggerFiles: [],
    watchedPaths: Object.values(configFiles(project)),
    problems: [...config.problems],
    missingPacks: [],
  };
  const { root } = project;
  const ignored = readIgnoreFile(found, project, path.join(root, '.heedignore'));
  const add = (
    source: EntrySource,
    boundary?: string,
    base?: string,
    chooser: PathChooser = 'heed',
  ): void => {
    const start = path.resolve(root, base ?? '', source.path);
    for (const file of listSourceFiles(found, project, source, { start, boundary, chooser }, ignored)) {
      const { name, kind, alwaysWhen } = source;
      const place: EntryPlace = {
        source: name,
        file: pathInside(root, file) ?? file,
        kind,
        alwaysWhen,
        base,
      };
      const hostLoads = isLoadedByHost(root, place);
      if (!hostLoads) place.hostFile = findHostFile(root, place);
      addFile(found, file, place, hostLoads);
    }
  };
  const addPersonal = (source: EntrySource): void => add(source, undefined, undefined, 'person');
  for (const source of NOTE_SOURCES) add(source, root);
  for (const file of listMisfiled(project))
    if (!findRefusal(project, file)) addSummaryFile(found, project, file);
  for (const { source, base } of findNestedSources(project)) add(source, root, base);
  const isStorePersonal =
    config.folders.some(({ personal }) => !personal) && isKeptOutOfGit(project, configFiles(project).project);
  for (const folder of config.folders) {
    const source: EntrySource = { name: 'folder', ...folder };
    if (folder.trusted) addPersonal(source);
    else add(source, root, undefined, folder.personal || isStorePersonal ? 'person' : 'repository');
  }
  addPersonal({ name: 'personal', path: path.join(personalConfigDir(), 'patterns'), kind: 'pattern' });
  for (const source of isGit(project) ? privateSources(project, found) : []) addPersonal(source);
  followLinks(found, (source) => add(source, root, undefined, 'repository'));
  if (isGit(project)) addFromClone(found, project);
  addTriggerFiles(found, project, ignored);
  for (const pack of config.packs) addPack(found, project, pack);

  // A folder named in the settings may overlap another source; the first to find a file keeps it.
  const met = new Set<string>();
  const summaryFolders = listSummaryFolders(project).map((folder) => folder + path.sep);
  const isSummary = (file: SourceFile): boolean =>
    file.place.kind !== 'summary' && summaryFolders.some((folder) => file.path.startsWith(folder));
  found.files = found.files.filter((file) => !met.has(file.path) && !isSummary(file) && met.add(file.path));
  const [firstSkipped] = found.files.splice(MAX_FILES);
  if (firstSkipped) {
    const cause = `this file and those after it are skipped: heed reads at most ${MAX_FILES} files`;
    const fix = 'List what is not needed in .heedignore.';
    found.problems.push({ file: firstSkipped.place.file, code: 'file-skipped', cause, fix });
  }
  found.watchedPaths = unique(found.watchedPaths);
  return found;
}

/** Adds the files that rules only link to. `add` checks them like any file that the repository names. */
function followLinks(found: Discovery, add: (source: EntrySource) => void): void {
  for (const file of [...found.files]) {
    const rule = readLinkingRule(file);
    if (!rule) continue;
    const { source: name, kind } = file.place;
    const linker = { text: rule.text, place: { ...file.place, linkedFrom: undefined } };
    file.place.onlyLinks = rule.isBare;
    const problemsBefore = found.problems.length;
    for (const readings of rule.targets) {
      // A file that was already found keeps its own source.
      const known = (target: string): SourceFile | undefined =>
        found.files.find(({ place }) => place.file === target);
      for (const target of readings) {
        if (!known(target)) add({ name, kind, path: target });
        const { place } = known(target) ?? {};
        if (!place) continue;
        if (!place.alwaysWhen) place.linkedFrom = [...(place.linkedFrom ?? []), linker];
        break;
      }
    }
    if (found.problems.splice(problemsBefore).length === 0) continue;
    found.problems.push({
      file: file.place.file,
      code: 'link-refused',
      cause: 'its link is not followed: git does not share that file, or it is larger than 1 MB',
      fix: 'Add the file to git, or copy its text into the rule.',
    });
  }
}

/** A source's files, less those that `.heedignore`, its own `.loreignore` or its definition leaves out. */
function listSourceFiles(
  found: FoundFiles,
  project: Project,
  source: EntrySource,
  { start, boundary, chooser }: { start: string; boundary?: string; chooser: PathChooser },
  ignored: Ignore | undefined,
): string[] {
  const { root } = project;
  const { files, folders, leadOut, linked, unlisted } = walkFiles(start, boundary, source.names);
  const own =
    files.length > 0 && folders.length > 0
      ? readIgnoreFile(found, project, path.join(start, '.loreignore'))
      : undefined;
  const local = source.except ? (own ?? ignore()).add(source.except) : own;
  const isIgnored = (rules: Ignore | undefined, from: string, file: string): boolean => {
    const name = rules && pathInside(from, file);
    return Boolean(name && ignore.isPathValid(name) && rules?.ignores(name));
  };
  const isWanted = (file: string): boolean =>
    !isIgnored(ignored, root, file) && !isIgnored(local, start, file);
  found.watchedPaths.push(...folders);
  for (const { folder, cause } of unlisted.filter(({ folder }) => isWanted(folder))) {
    const fix = 'Mend that, or list it in .heedignore.';
    found.problems.push({
      file: pathInside(root, folder) ?? folder,
      code: 'folder-unreadable',
      cause: `it cannot be read: ${cause}`,
      fix,
      outage: 'store',
    });
  }
  const refused = findRefusedPaths(
    project,
    (chooser === 'repository' ? files : linked).filter(isWanted),
    chooser,
  );
  // Adding a file to git, or no longer ignoring it, can lift a refusal.
  if (refused.size > 0 && isGit(project))
    found.watchedPaths.push(path.join(project.git.dir, 'index'), path.join(root, '.gitignore'));
  for (const link of leadOut.filter(isWanted)) refused.set(link, 'outside');
  found.problems.push(...describeRefused(project, source, refused, new Set([...linked, ...leadOut]), files));
  return files.filter((file) => isWanted(file) && !refused.has(file));
}

/** A shared folder may well hold some ignored files, so a source is reported only if all are refused. */
function describeRefused(
  project: Project,
  source: EntrySource,
  refused: Map<string, PathRefusal>,
  links: Set<string>,
  files: string[],
): Problem[] {
  const problems = [...refused]
    .filter(([file]) => links.has(file))
    .map(
      ([file, refusal]): Problem => ({
        file: pathInside(project.root, file) ?? file,
        code: 'file-skipped',
        cause: `skipped: it is a link that leads ${REFUSALS[refusal].leads}`,
        fix: `${REFUSALS[refusal].fix}, or list it in .heedignore.`,
      }),
    );
  if (problems.length > 0 || files.length === 0 || files.some((file) => !refused.has(file))) return problems;
  const { clone, person } = configFiles(project);
  return [
    {
      file: `${STORE}/config.json`,
      code: 'source-ignored',
      cause: `the source "${source.path}" is ignored: git does not share it`,
      fix: `Add it to git, or name it in ${clone ?? person}.`,
    },
  ];
}

/** Undefined if there are no rules, which spares a test of each file. */
function readIgnoreFile(found: FoundFiles, project: Project, file: string): Ignore | undefined {
  found.watchedPaths.push(file);
  const stat = fs.existsSync(file) && !findRefusal(project, file, 'person') ? tryStat(file) : undefined;
  const text = stat?.isFile() && stat.size <= MAX_ENTRY_BYTES ? decodeText(fs.readFileSync(file)) : undefined;
  return text ? ignore().add(text) : undefined;
}

function addFile(found: FoundFiles, file: string, place: EntryPlace, loadedByHost = false): void {
  const stat = tryStat(file);
  const size = stat?.size;
  if (stat && stat.size <= MAX_ENTRY_BYTES) {
    found.files.push({ path: file, size: stat.size, changed: stat.ctimeMs, place, hostLoads: loadedByHost });
    return;
  }
  found.watchedPaths.push(file);
  if (size === undefined) return;
  found.problems.push({
    file: place.file,
    code: 'file-skipped',
    cause: 'skipped: it is larger than 1 MB',
    fix: 'Split it, or list it in .heedignore.',
  });
}

/** A new folder of triggers changes the stamp of the store that it is made in, so an absent one costs a hook nothing. */
function addTriggerFiles(found: Discovery, project: Project, ignored: Ignore | undefined): void {
  const { root } = project;
  const store = path.join(root, STORE);
  found.watchedPaths.push(store);
  for (const folder of isGit(project) ? [privateStore(project), store] : [store]) {
    const start = path.join(folder, TRIGGERS_FOLDER);
    if (!fs.existsSync(start)) continue;
    const source: EntrySource = { name: 'store', path: start, kind: 'pattern', names: /\.json$/ };
    const reach =
      folder === store
        ? ({ start, boundary: root, chooser: 'heed' } as const)
        : ({ start, chooser: 'person' } as const);
    for (const absolute of listSourceFiles(found, project, source, reach, ignored)) {
      const file = pathInside(root, absolute) ?? absolute;
      if ((tryStat(absolute)?.size ?? 0) <= MAX_ENTRY_BYTES)
        found.triggerFiles.push({ path: absolute, file });
      else
        found.problems.push({
          file,
          code: 'file-skipped',
          cause: 'skipped: it is larger than 1 MB',
          fix: 'Split it.',
        });
    }
  }
}

/** Reads only the cache, and never reaches the network. */
function addPack(found: Discovery, project: Project, pack: Pack): void {
  found.watchedPaths.push(manifestFile(project, pack));
  const cached = readCachedPack(project, pack);
  for (const { path: file, place } of cached?.files ?? []) addFile(found, file, place);
  for (const file of cached?.triggerFiles ?? [])
    found.triggerFiles.push({ path: file, file, isPacked: true });
  if (cached) return;
  found.missingPacks.push(pack.name);
  found.problems.push(describeMissingPack(pack));
}

/** The private store has the same folders as the store. If it is absent, a hook checks only one stamp. */
function privateSources(project: GitProject, found: Discovery): EntrySource[] {
  const folder = privateStore(project);
  found.watchedPaths.push(folder);
  return NOTE_SOURCES.filter(({ name }) => name === 'store' && fs.existsSync(folder)).map((source) => ({
    ...source,
    path: path.join(folder, path.basename(source.path)),
  }));
}

/** What all worktrees share: drafts, checklists, and the wisdom that the others have not committed yet. */
function addFromClone(found: Discovery, project: GitProject): void {
  const copies = copiesRoot(project);
  found.watchedPaths.push(path.join(project.git.dir, 'HEAD'), copies);
  found.watchedPaths.push(...listFolder(copies).map((key) => path.join(copies, key)));
  for (const { home, file, copy, orphaned } of listSafetyCopies(project)) {
    if ((home === project.root && !orphaned) || fs.existsSync(path.join(project.root, file))) continue;
    // While its worktree lives, the file there is the truth: it may have been edited or deleted.
    const current = orphaned ? copy : path.join(home, file);
    found.watchedPaths.push(path.join(home, '.git'));
    if (!orphaned && findRefusal({ ...project, root: home }, current)) continue;
    addFile(found, current, { source: 'worktree', file: current, kind: 'insight' });
  }
  for (const [source, folder] of [
    ['draft', draftsFolder(project)],
    ['checklist', checklistFolder(project)],
  ] as const) {
    found.watchedPaths.push(folder);
    for (const name of listFolder(folder).filter((one) => one.endsWith('.md'))) {
      const file = path.join(folder, name);
      addFile(found, file, { source, file: pathInside(project.root, file) ?? file, kind: 'insight' });
    }
  }
}
