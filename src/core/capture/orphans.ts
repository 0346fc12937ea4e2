import fs from 'node:fs';
import path from 'node:path';
import { changedFiles } from '../../base/git/change';
import { resolveCommit } from '../../base/git/commits';
import { leaveNotice } from '../../base/project/notices';
import type { GitProject } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { openStored } from '../index/files';
import { refreshIndexSoon } from '../index/refresh';
import { splitSymbol } from '../staleness/citation';
import { isNamedInCode } from '../staleness/definition';
import { CodeReader } from '../staleness/reader';
import { findOrphans } from '../store/orphans';

/** Tells the person, at the next hook, if the commits from `first` on have left an entry's scope with nothing to match. */
export function noteOrphans(project: GitProject, first: string): void {
  const base = hasLooseAnchor(project) && resolveCommit(project.root, `${first}^`);
  if (!base) return;
  const tip = { commit: 'HEAD' };
  const index = refreshIndexSoon(project);
  if (!index) return;
  const entries = unique(index.anchors().map(([entry]) => index.entry(entry)));
  const [orphan, ...others] = findOrphans(
    project.root,
    entries,
    changedFiles(project.root, { base, tip }),
    tip,
  );
  if (!orphan) return;
  const more = others.length > 0 ? `, and ${others.length} more` : '';
  leaveNotice(
    project,
    'orphans',
    `a commit renamed or removed ${orphan.item}, the scope of ${orphan.entry.file}${more}; see \`heed lint\``,
  );
}

/** Most commits remove nothing that an entry names, and that much shows without git. */
function hasLooseAnchor(project: GitProject): boolean {
  const index = openStored(project);
  const anchors = index?.anchors() ?? [];
  index?.close();
  const reader = new CodeReader(project.root);
  return anchors.some(([, item, place]) => {
    const [, name] = splitSymbol(item);
    return name
      ? !isNamedInCode(reader.text(place) ?? '', name)
      : !fs.existsSync(path.join(project.root, place));
  });
}
