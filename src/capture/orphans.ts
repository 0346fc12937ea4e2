import fs from 'node:fs';
import path from 'node:path';
import { changedFiles } from '../git/change';
import { resolveCommit } from '../git/commits';
import { refreshIndexSoon } from '../indexer/refresh';
import { openStored } from '../search/index-files';
import { splitSymbol } from '../staleness/citation';
import { isNamedInCode } from '../staleness/definition';
import { CodeReader } from '../staleness/reader';
import { unique } from '../state/collections';
import { leaveNotice } from '../state/notices';
import type { GitProject } from '../state/project';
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
