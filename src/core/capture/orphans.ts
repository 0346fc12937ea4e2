import fs from 'node:fs';
import path from 'node:path';
import { listChangedFiles } from '../../base/git/change';
import { resolveCommit } from '../../base/git/commits';
import { leaveNotice } from '../../base/project/notices';
import type { GitProject } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { openStoredIndex } from '../index/files';
import { openIndexWithoutWaiting } from '../index/refresh';
import { splitSymbol } from '../staleness/citation';
import { isNamedInCode } from '../staleness/definition';
import { CodeReader } from '../staleness/reader';
import { findEmptiedScopes } from '../store/emptied-scopes';

/** Leaves a notice for the next hook if the commits from `first` on left an entry's scope with no match. */
export function noteOrphans(project: GitProject, first: string): void {
  const base = hasMissingAnchor(project) && resolveCommit(project.root, `${first}^`);
  if (!base) return;
  const tip = { commit: 'HEAD' };
  const index = openIndexWithoutWaiting(project);
  if (!index) return;
  const entries = unique(index.anchors().map(([entry]) => index.entry(entry)));
  const changed = listChangedFiles(project.root, { base, tip });
  const [orphan, ...others] = findEmptiedScopes(project.root, entries, changed, tip);
  if (!orphan) return;
  const more = others.length > 0 ? `, and ${others.length} more` : '';
  const cause = `a commit renamed or removed ${orphan.item}, the scope of ${orphan.entry.file}${more}`;
  leaveNotice(project, 'orphans', `${cause}; see \`heed lint\``);
}

/** Whether a file or symbol that an entry names is missing. This spares most commits any git call. */
function hasMissingAnchor(project: GitProject): boolean {
  const index = openStoredIndex(project);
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
