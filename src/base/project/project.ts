/* This folder finds the project that heed runs in, and manages the files that heed keeps for it. */
import fs from 'node:fs';
import path from 'node:path';
import { HeedError } from '../util/errors';
import { listFolder, pathInside, readText, realPath, safeName, tryStat } from '../util/files';
import { hashText } from '../util/text';

export const STORE = '.heed';

/** One work tree, and the places where heed keeps things for it. */
export interface Project {
  root: string;
  /** Disposable: the index, what each context has seen, logs. */
  stateDir: string;
  /** Absent for a folder that has a store but is not in git. */
  git?: { dir: string; commonDir: string };
}

export type GitProject = Project & Required<Pick<Project, 'git'>>;

/** Reads `.git` directly, because starting git would cost a hook more than all its other work. */
export function findProject(cwd: string): Project | undefined {
  let storeRoot: string | undefined;
  for (let folder = realPath(path.resolve(cwd)); ; folder = path.dirname(folder)) {
    const git = findGitFolders(folder);
    if (git) return { root: folder, stateDir: stateDirFor(folder), git };
    if (!storeRoot && fs.existsSync(path.join(folder, STORE)) && !isOwnedByOther(path.join(folder, STORE)))
      storeRoot = folder;
    if (folder === path.dirname(folder)) break;
  }
  return storeRoot ? { root: storeRoot, stateDir: stateDirFor(storeRoot) } : undefined;
}

/** Whether an account other than this one or root owns the path, as can happen in a folder like `/tmp`. */
export function isOwnedByOther(file: string): boolean {
  const owner = fs.lstatSync(file, { throwIfNoEntry: false })?.uid;
  return Boolean(owner) && owner !== process.geteuid?.();
}

export function requireProject(cwd: string): Project {
  const project = findProject(cwd);
  if (project) return project;
  throw new HeedError(
    'no-repository',
    `${cwd} is not in a git repository. Go to one, or run \`git init\` first.`,
  );
}

function findGitFolders(folder: string): Project['git'] {
  const dotGit = path.join(folder, '.git');
  const stat = tryStat(dotGit);
  if (!stat) return undefined;
  if (stat.isDirectory()) {
    return fs.existsSync(path.join(dotGit, 'HEAD')) ? { dir: dotGit, commonDir: dotGit } : undefined;
  }
  const link = readText(dotGit)?.match(/^gitdir: (.+?)\r?$/m)?.[1];
  if (!link) return undefined;
  const dir = path.resolve(folder, link);
  return { dir, commonDir: path.resolve(dir, readText(path.join(dir, 'commondir'))?.trim() ?? '.') };
}

export function homeDir(): string {
  return (process.platform !== 'win32' && process.env.HOME) || process.getBuiltinModule('node:os').homedir();
}

export function stateHome(): string {
  const { HEED_STATE_DIR, XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (HEED_STATE_DIR) return path.resolve(HEED_STATE_DIR);
  if (XDG_STATE_HOME) return path.join(XDG_STATE_HOME, 'heed');
  if (process.platform === 'win32' && LOCALAPPDATA) return path.join(LOCALAPPDATA, 'heed');
  const base = process.platform === 'darwin' ? 'Library/Application Support' : '.local/state';
  return path.join(homeDir(), base, 'heed');
}

export function stateDirFor(root: string): string {
  return path.join(stateHome(), 'projects', `${safeName(path.basename(root))}-${hashText(root)}`);
}

/** The state that the worktrees of a clone share. */
export function cloneStateDir(project: Project): string {
  return stateDirFor(project.git ? path.dirname(project.git.commonDir) : project.root);
}

export function isGit(project: Project): project is GitProject {
  return project.git !== undefined;
}

export function requireGit(project: Project): GitProject {
  if (isGit(project)) return project;
  throw new HeedError('no-repository', `${project.root} is not a git repository. Run \`git init\` first.`);
}

/** A path in the folder that all worktrees of this clone share. It outlives any one of them. */
export function clonePath(project: GitProject, ...parts: string[]): string {
  return path.join(project.git.commonDir, 'heed', ...parts);
}

/** Where entries go while `share` is `private`. It is laid out like the store. */
export function privateStore(project: GitProject): string {
  return clonePath(project, 'private');
}

export function hasStore(project: Project): boolean {
  if (fs.existsSync(path.join(project.root, STORE))) return true;
  // Summaries that the team's setting kept in the clone do not opt in a branch that has no store.
  return isGit(project) && listFolder(privateStore(project)).some((name) => name !== 'commits');
}

/** `heed uninstall` keeps the entries, so it leaves this marker to say that the store does not opt in. */
export function uninstalledMarker(project: GitProject): string {
  return clonePath(project, 'uninstalled');
}

/** Whether heed may hold, capture and write here. Otherwise it only advises and searches. */
export function isOptedIn(project: Project): boolean {
  return hasStore(project) && !(isGit(project) && fs.existsSync(uninstalledMarker(project)));
}

export const SPARSE_FIX = `Run \`git sparse-checkout add ${STORE}\`.`;

/** Whether this work tree may be a sparse checkout. git keeps the file after `sparse-checkout disable`. */
export function isSparse({ git }: Project): boolean {
  return git !== undefined && fs.existsSync(path.join(git.dir, 'info', 'sparse-checkout'));
}

export function requireOptedIn(project: Project): void {
  if (isOptedIn(project)) return;
  const message =
    isSparse(project) && !hasStore(project)
      ? `This sparse checkout has no ${STORE}/, so heed writes nothing. ${SPARSE_FIX} If the repository has none, run \`heed init\`.`
      : `heed is not set up in ${project.root}, so it writes nothing there. Run \`heed init\`.`;
  throw new HeedError('not-set-up', message);
}

/** The path from the project's root, or undefined for a file outside it. */
export function projectPath(project: Project, file: string, cwd: string): string | undefined {
  const absolute = path.resolve(cwd, file);
  return (pathInside(project.root, absolute) ?? pathInside(project.root, realPath(absolute))) || undefined;
}
