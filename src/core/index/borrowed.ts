/* A new worktree has nearly the sources of another. Until its own index is built, a hook patches that one's. */

import path from 'node:path';
import { requireTrustedRepository } from '../../base/git/guard';
import { ignoringGitFailure } from '../../base/git/run';
import { cloneStateDir, type Project } from '../../base/project/project';
import { readText, toStamp } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import { discoverNotes } from '../sources/discover';
import { hashSource, PARTIAL_SIGNATURE } from './build';
import { type Contents, describeContents } from './contents';
import { LARGE_STORE, openStoredIndex } from './files';
import { KEY } from './format';
import { applyChanges, type Changes } from './patched';
import type { Index } from './reader';

/** This file names the cache of analyses that any worktree of the clone wrote last. Its index lies beside it. */
export const latestCacheNote = (project: Project): string =>
  path.join(cloneStateDir(project), 'latest-parsed');

/** Undefined unless the store is large, and the two work trees differ only in a few of its entries. */
export function openBorrowedIndex(project: Project, deadline: () => number): Index | undefined {
  const cache = readText(latestCacheNote(project));
  const lent = cache ? openStoredIndex({ ...project, stateDir: path.dirname(cache) }) : undefined;
  if (!lent) return undefined;
  const { entries, signature, outage } = lent.meta;
  const isFit = entries > LARGE_STORE && signature !== PARTIAL_SIGNATURE && !outage;
  const changes = isFit ? findDifferences(project, lent.table.json(KEY.contents)) : undefined;
  const patched = changes && applyChanges(project, lent, changes, deadline);
  if (!patched) lent.close();
  return patched;
}

function findDifferences(project: Project, theirs: Contents | undefined): Changes | undefined {
  requireTrustedRepository(project);
  const failures: Problem[] = [];
  const found = ignoringGitFailure(failures, () => discoverNotes(project));
  if (failures.length > 0 || found.problems.some(({ outage }) => outage)) return undefined;
  const ours = describeContents(found, (file) => hashSource(file.path, file.place));
  if (ours.rest !== theirs?.rest) return undefined;
  const unmatched = new Map(theirs.store);
  const fresh = new Set<string>();
  for (const [file, hash] of ours.store) {
    if (hash && unmatched.get(file) === hash) unmatched.delete(file);
    else fresh.add(file);
  }
  return {
    removed: [...unmatched.keys()],
    added: found.files
      .filter(({ place }) => fresh.has(place.file))
      .map((file) => ({ ...file, stamp: toStamp(file.changed, file.size) })),
  };
}
