import fs from 'node:fs';
import path from 'node:path';
import { splitFields, tryGit } from '../../base/git/run';
import { isSparse, type Project, SPARSE_FIX, STORE } from '../../base/project/project';
import type { Problem } from '../../base/util/problem';

/** The problem, if git tracks settings or entries that a sparse checkout keeps out of the work tree. */
export function findSparseStore(project: Project): Problem | undefined {
  if (!isSparse(project)) return undefined;
  const listed = splitFields(
    tryGit(project.root, ['ls-files', '-z', '-t', '--', STORE, `:!${STORE}/commits`]),
  );
  const isLeftOut = (line: string): boolean =>
    line.startsWith('S ') && !fs.existsSync(path.join(project.root, line.slice(2)));
  if (!listed.some(isLeftOut)) return undefined;
  const cause = 'this sparse checkout leaves it out';
  return { code: 'sparse-checkout', file: STORE, cause, fix: SPARSE_FIX, outage: 'store' };
}
