import { uncommittedSides } from '../../base/git/change';
import type { Sides } from '../../base/git/versions';
import type { GitProject } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { branchPoint, endsOf } from '../../core/history/range';

/** Chooses what `check` compares. The default is the work tree against HEAD. */
export function chooseSides(
  project: GitProject,
  { range, staged, branch }: { range?: string; staged?: boolean; branch?: boolean },
): Sides {
  if (range === undefined) {
    const sides = uncommittedSides(project, staged ? 'staged' : 'work tree');
    return branch ? { ...sides, base: branchPoint(project) } : sides;
  }
  if (staged || branch) throw new UsageError(`Give a range or --${staged ? 'staged' : 'branch'}, not both.`);
  const { base, tip } = endsOf(project, range);
  return { base, tip: { commit: tip } };
}
