import { readInWorkTree } from '../../base/git/guard';
import { git, splitFields } from '../../base/git/run';
import { STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { holdsConflict } from '../entries/conflict';

/** The store's unmerged files, and those of `files` that still hold conflict markers. */
export function findConflictedFiles(root: string, files: string[]): string[] {
  const unmerged = splitFields(git(root, ['ls-files', '-z', '--unmerged', '--', STORE])).map((line) =>
    line.slice(line.indexOf('\t') + 1),
  );
  // git merges bytes, so its markers are ASCII in any file.
  const isMarked = (file: string): boolean =>
    holdsConflict(readInWorkTree(root, file)?.toString().replaceAll('\r\n', '\n') ?? '');
  return unique([...unmerged, ...files.filter(isMarked)]);
}
