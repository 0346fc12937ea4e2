import path from 'node:path';
import { HOST } from '../../base/project/host';
import { unique } from '../../base/util/collections';
import { sourceTraits } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import type { Index } from '../index/reader';
import { listPathPrefixes, matchesPath } from '../scope/rules';
import type { Recipient } from './deliver';
import { loadedKey } from './host-reports';

export const locateFile = ({ project }: Recipient, entry: IndexedEntry): string =>
  path.join(project.root, entry.file);

/** Lists Claude Code's instruction files that are only for these paths, nearest first. */
export function listScopedInstructions(index: Index, paths: string[]): IndexedEntry[] {
  const numbers = (HOST ? [] : paths).flatMap((file) =>
    listPathPrefixes(file)
      .filter((folder) => index.meta.hostFolders.includes(folder))
      .reverse()
      .flatMap((folder) => index.rules('hostFolder', folder))
      .flatMap(({ rule, entries }) => (matchesPath(rule, file) ? entries : [])),
  );
  return toInstructions(index, numbers);
}

const toInstructions = (index: Index, numbers: number[]): IndexedEntry[] =>
  unique(numbers)
    .map((number) => index.entry(number))
    .filter((entry) => sourceTraits(entry).isInstructions);

/** Finds Claude Code's instruction files for these paths, nearest first, except those known to be loaded. */
export function findInstructions(recipient: Recipient, paths: string[]): IndexedEntry[] {
  const { project, index, context } = recipient;
  if (HOST || paths.length === 0) return [];
  // The host loads its own project's always-on files at the start, and a worktree's files say the same.
  const always = context.isHome(project) ? [] : toInstructions(index, index.meta.hostAlways);
  return unique([...listScopedInstructions(index, paths), ...always]).filter(
    (entry) => !context.sent.has(loadedKey(locateFile(recipient, entry))),
  );
}
