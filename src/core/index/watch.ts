import path from 'node:path';
import { watch } from 'chokidar';
import { ignoringGitFailure } from '../../base/git/run';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { pathInside, tryStat } from '../../base/util/files';
import { discoverNotes, discoverSources } from '../sources/discover';
import { RULE_FILE_NAME } from '../sources/sources';
import { LARGE_STORE, openIndexIfCurrent, refreshInBackground } from './files';
import type { Index } from './reader';
import { openFreshIndex, openIndexWithoutWaiting } from './refresh';

/** A checkout changes many files at once; one refresh serves them all. */
const SETTLE_MS = 100;
const START_MS = 1_000;

/**
 * Keeps the index current, so that hooks seldom have to. Returns the function that stops it.
 * Without the summaries it watches only what hooks read, and leaves a large build to a background process.
 */
export function watchSources(
  project: Project,
  onRefresh: (index: Index) => void,
  onError: (error: unknown) => void,
  withSummaries = false,
): () => Promise<void> {
  let wanted = new Set<string>();
  let timer: NodeJS.Timeout | undefined;
  // Single folders are watched, never trees, so a large repository costs no more than its sources do.
  const watcher = watch([], {
    ignoreInitial: true,
    depth: 0,
    followSymlinks: false,
    ignored: (file: string) => {
      const full = path.resolve(file);
      return (
        !wanted.has(full) &&
        !(
          wanted.has(path.dirname(full)) &&
          (RULE_FILE_NAME.test(full) || ['', '.json'].includes(path.extname(full)))
        )
      );
    },
  });

  function refresh(): void {
    try {
      const { watchedPaths, files, triggerFiles } = ignoringGitFailure([], () =>
        (withSummaries ? discoverSources : discoverNotes)(project),
      );
      const known = [
        ...watchedPaths,
        ...triggerFiles.map((file) => file.path),
        ...files.flatMap((file) => (file.place.pack ? [] : file.path)),
      ];
      // A source that does not exist yet is noticed from the folders above it.
      const above = watchedPaths
        .filter((file) => pathInside(project.root, file))
        .flatMap((file) => foldersAbove(project.root, file));
      // A new watch misses what changes while it starts, so the sources are checked once more after that.
      if (known.some((file) => !wanted.has(file))) setTimeout(schedule, START_MS).unref();
      wanted = new Set([...known, ...above]);
      const folders = unique([project.root, ...above, ...watchedPaths]).filter((file) => tryStat(file));
      wanted.add(project.root);
      watcher.add(
        unique([...folders, ...known.filter((file) => !wanted.has(path.dirname(file)) && tryStat(file))]),
      );
      const index = withSummaries ? openFreshIndex(project) : openSmallIndex(project, files.length);
      if (index) onRefresh(index);
      index?.close();
    } catch (error) {
      onError(error);
    }
  }

  function schedule(): void {
    clearTimeout(timer);
    timer = setTimeout(refresh, SETTLE_MS).unref();
  }

  watcher.on('all', schedule).on('error', onError);
  schedule();
  return () => {
    clearTimeout(timer);
    return watcher.close();
  };
}

/** The folders between the root and a file, outside `.git`, where every git command would raise events. */
function foldersAbove(root: string, file: string): string[] {
  const parent = path.dirname(file);
  return parent === root || pathInside(path.join(root, '.git'), file) !== undefined
    ? []
    : [parent, ...foldersAbove(root, parent)];
}

/** A server keeps the memory that a build has taken, so it does only small ones itself. */
function openSmallIndex(project: Project, files: number): Index | undefined {
  if (files <= LARGE_STORE) return openIndexWithoutWaiting(project);
  const index = openIndexIfCurrent(project, 'full');
  if (!index) refreshInBackground(project);
  return index;
}
