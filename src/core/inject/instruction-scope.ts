import path from 'node:path';
import { HOST } from '../../base/project/host';
import { unique } from '../../base/util/collections';
import { sourceTraits } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import { listPathPrefixes, matchesPath } from '../scope/rules';
import type { Recipient } from './deliver';
import { loadedKey } from './host-reports';

export const locateFile = ({ project }: Recipient, entry: IndexedEntry): string =>
  path.join(project.root, entry.file);

/** Finds Claude Code's instruction files for these paths, nearest first, except those known to be loaded. */
export function findInstructions(recipient: Recipient, paths: string[]): IndexedEntry[] {
  const { project, index, context } = recipient;
  if (HOST || paths.length === 0) return [];
  const { hostFolders, hostAlways } = index.meta;
  const scoped = paths.flatMap((file) =>
    listPathPrefixes(file)
      .filter((folder) => hostFolders.includes(folder))
      .reverse()
      .flatMap((folder) => index.rules('hostFolder', folder))
      .flatMap(({ rule, entries }) => (matchesPath(rule, file) ? entries : [])),
  );
  // The host loads its own project's always-on files at the start, and a worktree's files say the same.
  return unique([...scoped, ...(context.isHome(project) ? [] : hostAlways)])
    .map((number) => index.entry(number))
    .filter(
      (entry) =>
        sourceTraits(entry).isInstructions && !context.sent.has(loadedKey(locateFile(recipient, entry))),
    );
}
