import { uncommittedSides } from '../../base/git/change';
import type { DiffSides } from '../../base/git/versions';
import type { GitProject } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { findBranchPoint, findRangeEnds } from '../../core/history/range';

/** Chooses what `check` compares. The default is the work tree against HEAD. */
export function chooseSides(
  project: GitProject,
  { range, staged, branch }: { range?: string; staged?: boolean; branch?: boolean },
): DiffSides {
  if (range === undefined) {
    const sides = uncommittedSides(project, staged ? 'staged' : 'work tree');
    return branch ? { ...sides, base: findBranchPoint(project) } : sides;
  }
  if (staged || branch) throw new UsageError(`Give a range or --${staged ? 'staged' : 'branch'}, not both.`);
  const { base, tip } = findRangeEnds(project, range);
  return { base, tip: { commit: tip } };
}
