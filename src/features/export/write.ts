/* Exports entries in other tools' formats: each exporter makes a plan, which this file checks and writes. */
import fs from 'node:fs';
import path from 'node:path';
import { loadSafeConfig } from '../../base/config/load';
import { findRefusal, REFUSALS } from '../../base/git/guard';
import { type Project, requireOptedIn } from '../../base/project/project';
import { removeEmptyFolder, removeGeneratedFile } from '../../base/project/remove';
import { unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { HeedError } from '../../base/util/errors';
import { attempt, realPath, tryStat, writeAtomic } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import { compareText } from '../../base/util/text';
import { checkSeal, EDITED_EXPORT } from '../../core/entries/exported';
import { MAX_ENTRY_BYTES } from '../../core/sources/discover';

export type Omission = { id: string; title: string; reason: string };

/** What it takes to bring an export up to date. */
export interface ExportPlan {
  /** Each `file` is relative to the root. */
  steps: { file: string; change: 'created' | 'updated' | 'removed'; bytes?: Buffer }[];
  /** Files that heed would have to change, and will not. */
  conflicts: Problem[];
  /** How many entries it holds in full. */
  entries: number;
  /** Entries that it holds only by name, or not at all. */
  omitted: Omission[];
}

/** Resolves the file to write, and refuses an unsafe one. A link is written through, so it stays a link. */
export function resolveExportFile(project: Project, file: string): string {
  const absolute = path.resolve(project.root, file);
  const real = realPath(absolute);
  const refusal = findRefusal(project, absolute);
  if (refusal)
    throw new HeedError(
      'refused',
      `${file} leads ${REFUSALS[refusal].leads}, where heed exports nothing. If it is a link, make it a real file or folder.`,
    );
  const stat = tryStat(absolute);
  if (!stat && attempt(() => fs.lstatSync(absolute)))
    throw new HeedError(
      'invalid-input',
      `${file} is a link to nothing. Create what it points to, or remove it.`,
    );
  if (stat && !stat.isFile())
    throw new HeedError('invalid-input', `${file} is no file. Move it out of the way.`);
  return real;
}

/** Compares the files that an export should have with `present`, which may include earlier exports. */
export function planFiles(
  project: Project,
  wanted: Map<string, string>,
  present: string[],
): Pick<ExportPlan, 'steps' | 'conflicts'> {
  const plan: Pick<ExportPlan, 'steps' | 'conflicts'> = { steps: [], conflicts: [] };
  for (const file of unique([...wanted.keys(), ...present]).sort(compareText)) {
    const text = wanted.get(file);
    const real = resolveExportFile(project, file);
    const size = tryStat(real)?.size;
    const bytes = size !== undefined && size <= 2 * MAX_ENTRY_BYTES ? fs.readFileSync(real) : undefined;
    const old = bytes && decodeText(bytes);
    const seal = old === undefined ? undefined : checkSeal(old);
    if (text === old) continue;
    if (seal === 'edited') plan.conflicts.push({ file, ...EDITED_EXPORT });
    else if (text === undefined) plan.steps.push(...(seal ? [{ file, change: 'removed' as const }] : []));
    else if (size !== undefined && !seal)
      plan.conflicts.push({
        code: 'export-blocked',
        file,
        cause: 'heed did not write it',
        fix: 'Rename or remove it.',
      });
    else {
      const ending = bytes?.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
      plan.steps.push({ file, change: seal ? 'updated' : 'created', bytes: Buffer.from(ending) });
    }
  }
  return plan;
}

export function applyPlan(project: Project, { steps }: ExportPlan): void {
  if (steps.length === 0) return;
  requireOptedIn(project);
  if (loadSafeConfig(project).settings.share === 'private')
    throw new HeedError(
      'refused',
      '"share" is "private" here, so heed writes nothing in the work tree. `heed init --share manual` changes that.',
    );
  for (const { file, bytes } of steps) {
    const real = resolveExportFile(project, file);
    if (bytes) writeAtomic(real, bytes, tryStat(real)?.mode);
    else removeExported(project, file);
  }
}

/** Removes an exported file, and the folders that heed made for it if they are now empty. */
function removeExported(project: Project, file: string): void {
  removeGeneratedFile(
    path.resolve(project.root, file),
    (bytes) => checkSeal(decodeText(bytes) ?? '') === 'intact',
  );
  let folder = path.posix.dirname(file);
  for (; /(?:^|\/)heed-[^/]*(?:\/references)?$/.test(folder); folder = path.posix.dirname(folder))
    removeEmptyFolder(path.resolve(project.root, folder));
}
