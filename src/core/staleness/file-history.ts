import path from 'node:path';
import glob from 'fast-glob';
import {
  committedChanges,
  type PathChange,
  recentCommits,
  stagedChanges,
  trackedFiles,
  untrackedFiles,
} from '../../base/git/files';
import { isGit, type Project } from '../../base/project/project';
import { addTo } from '../../base/util/collections';
import { attempt, readJson, writeJson } from '../../base/util/files';

const MAX_COMMITS = 2_000;

/** The files that are not ignored. One that git still tracks may have been deleted. */
export function listProjectFiles(project: Project): string[] {
  return isGit(project)
    ? [...trackedFiles(project.root), ...untrackedFiles(project.root)]
    : glob.sync('**', {
        cwd: project.root,
        dot: true,
        followSymbolicLinks: false,
        suppressErrors: true,
        ignore: ['**/node_modules/**'],
      });
}

/** Knows when files were added, renamed and deleted. An age counts back: 0 is uncommitted, 1 is HEAD. */
export class FileHistory {
  readonly files: string[];
  private readonly arrivals = new Map<string, number>();
  /** For each path, newest first. */
  private readonly departures = new Map<string, { age: number; to?: string }[]>();
  private readonly tracked: Set<string>;

  constructor(project: Project) {
    const { root } = project;
    const untracked = isGit(project) ? untrackedFiles(root) : listProjectFiles(project);
    this.tracked = new Set(isGit(project) ? trackedFiles(root) : []);
    this.files = [...this.tracked, ...untracked];
    for (const file of untracked) this.arrivals.set(file, 0);
    const steps = isGit(project) ? [stagedChanges(root), ...readChangesByCommit(project)] : [];
    steps.forEach((changes, age) => {
      for (const { from, to } of changes) {
        if (to && !this.arrivals.has(to)) this.arrivals.set(to, age);
        if (from) addTo(this.departures, from, { age, to });
      }
    });
  }

  /** Follows a missing file through renames to its last name, and the age of its deletion if git knows it. */
  trace(missing: string): { file: string; deleted?: number } {
    let file = missing;
    let step = this.tracked.has(file) ? undefined : this.departures.get(file)?.[0];
    while (step?.to) {
      const { age: renamed, to } = step;
      file = to;
      step = this.departures.get(file)?.findLast(({ age }) => age < renamed);
    }
    return { file, deleted: step?.age ?? (this.tracked.has(file) ? 0 : undefined) };
  }

  /** Infinite for a file that is older than all that git was asked about. */
  arrivalAge(file: string): number {
    return this.arrivals.get(file) ?? Number.POSITIVE_INFINITY;
  }
}

/** A commit never changes, so git is asked about each only once. */
function readChangesByCommit(project: Project): PathChange[][] {
  const file = path.join(project.stateDir, 'renames.json');
  const cached = readJson<Record<string, PathChange[]>>(file) ?? {};
  const commits = recentCommits(project.root, MAX_COMMITS);
  const asked = committedChanges(
    project.root,
    commits.filter((commit) => !Array.isArray(cached[commit])),
  );
  const all = commits.map((commit) => [commit, asked.get(commit) ?? cached[commit]] as const);
  if (asked.size > 1) attempt(() => writeJson(file, Object.fromEntries(all)));
  return all.map(([, changes]) => (Array.isArray(changes) ? changes : []));
}
