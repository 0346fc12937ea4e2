import { createHash } from 'node:crypto';
import type { SourceName } from '../entries/source-traits';
import type { Discovery } from '../sources/discover';
import type { SourceFile } from '../sources/source-file';

/** The sources that lie in the clone, and that each worktree names by another path. */
export const CLONE_SOURCES: readonly SourceName[] = ['draft', 'checklist', 'worktree'];

/** A work tree's sources by content, in a form that can be compared with another work tree's. */
export interface Contents {
  /** The hash of each of the store's files. */
  store: [file: string, hash: string | undefined][];
  /** One hash of the settings and of all other files. */
  rest: string;
}

export function describeContents(
  { config, files }: Discovery,
  hash: (file: SourceFile) => string | undefined,
): Contents {
  const isStored = ({ place }: SourceFile): boolean => place.source === 'store';
  const rest = files
    .filter((file) => !isStored(file) && !CLONE_SOURCES.includes(file.place.source))
    .map((file) => [hash(file), file.hostLoads]);
  return {
    store: files.filter(isStored).map((file) => [file.place.file, hash(file)]),
    rest: createHash('sha256')
      .update(JSON.stringify([config, rest]))
      .digest('base64'),
  };
}
