import fs from 'node:fs';
import path from 'node:path';
import { isOwnedByOther, type Project } from '../project/project';
import { addTo, unique } from '../util/collections';
import { HeedError } from '../util/errors';
import { pathInside, realPath, tryGet, tryStat } from '../util/files';
import { git as runGit, splitFields, tryGit } from './run';

/*
 * Limits what a repository can make heed read or write. Its author chose its links and settings, so those may
 * reach only files that git would share. Everything else in a work tree is the person's own.
 */

/** Who chose a path: heed itself, the repository's settings or the person's settings. */
export type PathChooser = 'heed' | 'repository' | 'person';

export type PathRefusal = 'outside' | 'git-folder' | 'ignored' | 'untracked' | 'unknown';

/** Where a refused path leads, and what the person can do about it. */
export const REFUSALS: Record<PathRefusal, { leads: string; fix: string }> = {
  outside: { leads: 'out of the work tree', fix: 'Copy it in' },
  'git-folder': { leads: "into git's own folder", fix: 'Remove it' },
  ignored: { leads: 'to a file that git ignores', fix: 'If it is yours alone, keep it out of git too' },
  untracked: {
    leads: 'to a file that git does not track',
    fix: 'Add that file to git if it is meant to be shared',
  },
  unknown: { leads: 'to a file that git could not be asked about', fix: 'See why `git status` fails' },
};

type GitState = 'tracked' | 'untracked' | 'ignored';

/** The repository controls `.gitignore` too, so an untracked file is allowed only if it looks like a rule. */
const PROSE = /\.(?:md|mdc|markdown)$|(?:^|[\\/])\.\w+rules(?:$|[\\/])/i;
/** With more files than this, listing the whole repository is cheaper than naming each. */
const MAX_NAMED = 100;
const MAX_LINKS = 40;

/** Finds which absolute paths heed must leave alone, and why. A path without a link needs no git process. */
export function findRefusedPaths(
  project: Project,
  files: string[],
  chooser: PathChooser = 'heed',
): Map<string, PathRefusal> {
  const { root } = project;
  const routes = files
    .map((file) => ({ file, real: realPath(file) }))
    .filter(
      ({ file, real }) => real !== file || chooser === 'repository' || findLocationRefusal(project, real),
    )
    .map((route) => ({ ...route, links: listLinks(project, route.file) }));
  const asked = routes.flatMap(({ real, links }) => [
    ...links,
    ...(findLocationRefusal(project, real) ? [] : [real]),
  ]);
  const standings = project.git ? readGitStates(root, unique(asked)) : undefined;
  // Outside git, as in an unpacked archive, nothing shows who made a link.
  const standing = (file: string): GitState =>
    standings ? (standings.get(foldName(file)) ?? 'ignored') : 'untracked';

  const refused = new Map<string, PathRefusal>();
  for (const { file, real, links } of routes) {
    const isShipped = chooser === 'repository' || links.some((link) => standing(link) === 'tracked');
    if (chooser === 'person' && !isShipped) continue;
    const misplacement = findLocationRefusal(project, real);
    const target = standing(real);
    const isPersonal = !isShipped && links.every((link) => standing(link) === 'ignored');
    const isProse = PROSE.test(path.relative(root, real));
    if (misplacement) refused.set(file, misplacement);
    else if (project.git && !standings) refused.set(file, 'unknown');
    else if (target === 'tracked' || isPersonal || !fs.existsSync(real)) continue;
    else if (!isProse || (isShipped && target === 'ignored')) refused.set(file, target);
  }
  return refused;
}

export function findRefusal(project: Project, file: string, chooser?: PathChooser): PathRefusal | undefined {
  return findRefusedPaths(project, [file], chooser).get(file);
}

/** Throws unless heed may read and write this absolute path. */
export function requireAllowedPath(project: Project, file: string, chooser?: PathChooser): void {
  const refusal = findRefusal(project, file, chooser);
  if (refusal)
    throw new HeedError(
      'refused',
      `${pathInside(project.root, file) ?? file} is reached by a link that leads ${REFUSALS[refusal].leads}, so heed leaves it alone. Make it a real file.`,
    );
}

/** Throws git's own refusal if another account owns the repository and `safe.directory` does not name it. */
export function requireTrustedRepository(project: Project): void {
  if (project.git && isOwnedByOther(path.join(project.root, '.git')))
    runGit(project.root, ['rev-parse', '--git-dir']);
}

/** Whether git ignores this file and does not track it, so that it cannot have come with the repository. */
export function isKeptOutOfGit(project: Project, file: string): boolean {
  if (!project.git || realPath(file) !== file) return false;
  return readGitStates(project.root, [file])?.has(foldName(file)) === false;
}

/**
 * Reads a file that git has listed, or one that heed never quotes: this runs no git, so it cannot tell what
 * is ignored. Returns undefined unless it is a regular file of at most `maxBytes`, outside `.git`.
 */
export function readInWorkTree(root: string, file: string, maxBytes = 1024 * 1024): Buffer | undefined {
  const real = realPath(path.resolve(root, file));
  const stat = findLocationRefusal({ root }, real) ? undefined : tryStat(real);
  return stat?.isFile() && stat.size <= maxBytes ? tryGet(() => fs.readFileSync(real)) : undefined;
}

function findLocationRefusal(
  { root, git }: Pick<Project, 'root' | 'git'>,
  real: string,
): PathRefusal | undefined {
  const name = pathInside(root, real);
  if (name === undefined) return 'outside';
  const isGitFolder =
    /(?:^|\/)\.git(?:\/|$)/i.test(name) || (git && pathInside(git.commonDir, real) !== undefined);
  return isGitFolder ? 'git-folder' : undefined;
}

/** The links in the work tree that are followed on the way to a file. */
function listLinks(project: Project, file: string, links: string[] = []): string[] {
  for (let step = file; step !== path.dirname(step) && step !== project.root; step = path.dirname(step)) {
    const target = tryGet(() => fs.readlinkSync(step));
    const link = target && path.join(realPath(path.dirname(step)), path.basename(step));
    if (!target || !link || links.includes(link) || links.length > MAX_LINKS) continue;
    links.push(link);
    listLinks(project, path.resolve(path.dirname(link), target), links);
  }
  return links.filter((link) => !findLocationRefusal(project, link));
}

/** On macOS and Windows, a tracked link in another case or Unicode form is the same file. */
const foldName = (file: string): string =>
  process.platform === 'linux' ? file : file.normalize().toLowerCase();

/**
 * Lists the files that git tracks or would add, by folded path, and looks inside submodules that git would
 * share. Returns undefined if git fails, so that a failure cannot make a link pass for the person's own.
 */
function readGitStates(root: string, files: string[]): Map<string, GitState> | undefined {
  const byNested = new Map<string, string[]>();
  for (const file of files) addTo(byNested, findNestedRepository(root, file), file);
  const names = [...byNested].flatMap(([nested, below]) => (nested === root ? below : nested));
  const standings = new Map<string, GitState>();
  if (names.length === 0) return standings;
  const specs =
    names.length > MAX_NAMED ? [] : names.map((file) => `:(literal,icase)${pathInside(root, file) || '.'}`);
  const listed = tryGit(root, ['ls-files', '-z', '-t', '-co', '--exclude-standard', '--', ...specs]);
  if (listed === undefined) return undefined;
  for (const line of splitFields(listed)) {
    const file = foldName(path.resolve(root, line.slice(2)));
    if (standings.get(file) !== 'tracked')
      standings.set(file, line.startsWith('?') ? 'untracked' : 'tracked');
  }
  for (const [nested, below] of byNested) {
    if (nested === root || !standings.has(foldName(nested))) continue;
    const inner = readGitStates(nested, below);
    if (!inner) return undefined;
    for (const [file, standing] of inner) standings.set(file, standing);
  }
  return standings;
}

/** The outermost repository below `root` that holds the file, or else `root`. */
function findNestedRepository(root: string, file: string): string {
  let folder = root;
  for (const name of path.relative(root, file).split(path.sep).slice(0, -1)) {
    folder = path.join(folder, name);
    if (fs.existsSync(path.join(folder, '.git'))) return folder;
  }
  return root;
}
