import fs from 'node:fs';
import path from 'node:path';
import glob from 'fast-glob';
import { type Config, loadConfig } from '../config/load';
import { configFiles, type Problem } from '../config/settings';
import type { Place } from '../entries/parse';
import { fields, tryGit } from '../git/run';
import { inside, listFolder, realPath, statOf } from '../state/files';
import { type GitProject, isGit, type Project } from '../state/project';
import { compareText, unique } from '../state/text';
import { copiesRoot, draftsFolder, listCopies } from './clone';
import { SOURCES, type Source } from './sources';

export const MAX_FILE_BYTES = 1024 * 1024;
export const MAX_FILES = 20_000;

const MARKDOWN = /\.(?:md|mdc|markdown)$/i;

export interface SourceFile {
  /** Absolute. */
  path: string;
  size: number;
  place: Place;
  hostLoads: boolean;
}

export interface Discovery {
  config: Config;
  files: SourceFile[];
  /** Folders, settings and absent sources: if none of these changes, no entry was added or removed. */
  landmarks: string[];
  problems: Problem[];
}

/** Finds every file that holds an entry. It reads none of them. */
export function discover(project: Project): Discovery {
  const config = loadConfig(project);
  const found: Discovery = {
    config,
    files: [],
    landmarks: Object.values(configFiles(project)),
    problems: [...config.problems],
  };
  for (const source of SOURCES) addSource(found, project.root, source);
  if (isGit(project)) {
    for (const { source, base } of nestedSources(project)) addSource(found, project.root, source, base);
    addFromClone(found, project);
  }
  const [firstSkipped] = found.files.splice(MAX_FILES);
  if (firstSkipped) {
    const cause = `this file and those after it are skipped: heed reads at most ${MAX_FILES} files`;
    found.problems.push({
      file: firstSkipped.place.file,
      cause,
      fix: 'Remove entries that are no longer needed.',
    });
  }
  found.landmarks = unique(found.landmarks);
  return found;
}

function addSource(found: Discovery, root: string, source: Source, base?: string): void {
  const { name, kind, alwaysWhen, hostLoads = false } = source;
  for (const file of filesAt(found, root, path.join(root, base ?? '', source.path))) {
    const place = { source: name, file: inside(root, file) ?? file, kind, alwaysWhen, base };
    addFile(found, file, place, hostLoads);
  }
}

/** The markdown under `start`, or `start` itself if it is a file. Nothing outside `root` is followed. */
function filesAt(found: Discovery, root: string, start: string, visited = new Set<string>()): string[] {
  const stat = statOf(start);
  if (!stat?.isFile()) found.landmarks.push(start);
  const real = stat && realPath(start);
  if (!real || visited.has(real)) return [];
  if (inside(root, real) === undefined) {
    const file = inside(root, start) ?? start;
    found.problems.push({
      file,
      cause: 'skipped: it is a link that leads out of the work tree',
      fix: 'Copy it in.',
    });
    return [];
  }
  if (!stat.isDirectory()) return stat.isFile() ? [start] : [];
  visited.add(real);
  // fast-glob takes a backslash in `cwd` for a separator, so it is shown `start` as if that were the top.
  const top = path.parse(start).root;
  const readdirSync = (folder: string): fs.Dirent[] =>
    fs.readdirSync(path.join(start, path.relative(top, folder)), { withFileTypes: true });
  const options = {
    cwd: top,
    fs: { readdirSync } as Partial<glob.FileSystemAdapter>,
    onlyFiles: false,
    followSymbolicLinks: false,
    suppressErrors: true,
  };
  return glob
    .sync('**', { ...options, objectMode: true, ignore: ['**/node_modules/**'] })
    .sort((a, b) => compareText(a.path, b.path))
    .flatMap(({ path: name, dirent }) => {
      const file = path.join(start, name);
      if (dirent.isDirectory()) found.landmarks.push(file);
      if (dirent.isFile()) return MARKDOWN.test(name) ? [file] : [];
      const follow = dirent.isSymbolicLink() && (MARKDOWN.test(name) || statOf(file)?.isDirectory());
      return follow && inside(realPath(file), real) === undefined ? filesAt(found, root, file, visited) : [];
    });
}

function addFile(found: Discovery, file: string, place: Place, hostLoads = false): void {
  const size = statOf(file)?.size;
  if (size !== undefined && size <= MAX_FILE_BYTES) {
    found.files.push({ path: file, size, place, hostLoads });
    return;
  }
  found.landmarks.push(file);
  if (size === undefined) return;
  found.problems.push({
    file: place.file,
    cause: 'skipped: it is larger than 1 MB',
    fix: 'Split it into smaller files.',
  });
}

/** Rule files in sub-projects. git knows which folders are ignored, and lists the rest faster than a walk. */
function nestedSources(project: GitProject): { source: Source; base: string }[] {
  const sources = SOURCES.filter((source) => source.nests);
  const specs = sources.flatMap((source) => [`:(glob)*/**/${source.path}`, `:(glob)*/**/${source.path}/**`]);
  const files = fields(tryGit(project.root, ['ls-files', '-z', '-co', '--exclude-standard', '--', ...specs]));
  return sources.flatMap((source) => {
    const bases = files.map((file) => file.slice(0, Math.max(0, `${file}/`.indexOf(`/${source.path}/`))));
    const isProject = (base: string): boolean =>
      base !== '' && !/(?:^|\/)(?:\.|node_modules(?:\/|$))/.test(base);
    return unique(bases.filter(isProject))
      .sort()
      .map((base) => ({ source, base }));
  });
}

/** What all worktrees share: drafts, and the wisdom that the others have not committed yet. */
function addFromClone(found: Discovery, project: GitProject): void {
  const copies = copiesRoot(project);
  found.landmarks.push(path.join(project.git.dir, 'HEAD'), draftsFolder(project), copies);
  found.landmarks.push(...listFolder(copies).map((key) => path.join(copies, key)));
  for (const { home, file, copy, orphaned } of listCopies(project)) {
    if ((home === project.root && !orphaned) || fs.existsSync(path.join(project.root, file))) continue;
    // While its worktree lives, the file there is the truth: it may have been edited or deleted.
    const current = orphaned ? copy : path.join(home, file);
    found.landmarks.push(path.join(home, '.git'));
    addFile(found, current, { source: 'worktree', file: current, kind: 'insight' });
  }
  for (const name of listFolder(draftsFolder(project)).filter((draft) => draft.endsWith('.md'))) {
    const file = path.join(draftsFolder(project), name);
    addFile(found, file, { source: 'draft', file: inside(project.root, file) ?? file, kind: 'insight' });
  }
}
