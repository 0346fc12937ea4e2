import { holdsConflict } from '../entries/conflict';
import { readInWorkTree } from '../git/guard';
import { fields, git } from '../git/run';
import { unique } from '../state/collections';
import { STORE } from '../state/project';

/** Those of the files that git lists as unmerged, or that still hold a conflict's markers. */
export function findConflicted(root: string, files: string[]): string[] {
  const unmerged = fields(git(root, ['ls-files', '-z', '--unmerged', '--', STORE])).map((line) =>
    line.slice(line.indexOf('\t') + 1),
  );
  const isMarked = (file: string): boolean => {
    // git merges bytes, so its markers are ASCII in any file.
    return holdsConflict(readInWorkTree(root, file)?.toString().replaceAll('\r\n', '\n') ?? '');
  };
  return unique([...unmerged, ...files.filter(isMarked)]);
}
