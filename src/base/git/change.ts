import path from 'node:path';
import type { GitProject } from '../project/project';
import { decodeText } from '../util/decode';
import { readText } from '../util/files';
import { compareText } from '../util/text';
import { resolveCommit } from './commits';
import { parsePatches, parseStats } from './diff';
import { untrackedFiles } from './files';
import { git, gitOnStaged } from './run';
import type { ChangedFile, DiffSides } from './versions';
import { MAX_DIFF_FILE_BYTES, readVersions, readWorkFile } from './versions';

/** The most deleted files that an untracked one is compared with. */
const MAX_MOVED = 200;

export function uncommittedSides(project: GitProject, tip: 'work tree' | 'staged'): DiffSides {
  const merged = readText(path.join(project.git.dir, 'MERGE_HEAD'))?.match(/^[0-9a-f]+$/gm) ?? [];
  return { base: resolveCommit(project.root, 'HEAD'), tip, merged };
}

/** Lists the files that differ, sorted by name. A change of mode or of line ends alone does not count. */
export function listChangedFiles(root: string, { base, tip, merged = [] }: DiffSides): ChangedFile[] {
  const tracked = merged.reduce(
    (files, parent) => intersectChanges(files, diffTracked(root, parent, tip)),
    diffTracked(root, base ?? git(root, ['hash-object', '-t', 'tree', '--stdin'], '').trim(), tip),
  );
  const files = tip === 'work tree' ? withUntracked(root, tracked) : tracked;
  return files.sort((a, b) => compareText(a.file, b.file));
}

function diffTracked(root: string, base: string, tip: DiffSides['tip']): ChangedFile[] {
  const run = (...format: string[]): string => {
    // Past the threshold git takes a file for binary, and so does not print it.
    const settings = ['-c', `core.bigFileThreshold=${MAX_DIFF_FILE_BYTES}`];
    const flags = ['-r', '-M', '--ignore-cr-at-eol', '--ignore-submodules', ...format, base];
    if (tip === 'staged') return gitOnStaged(root, [...settings, 'diff-index', '--cached', ...flags, '--']);
    const command = tip === 'work tree' ? ['diff-index', ...flags] : ['diff-tree', ...flags, tip.commit];
    return git(root, [...settings, ...command, '--']);
  };
  const patches = parsePatches(run('-p', '-U0', '--irreversible-delete')).get('') ?? [];
  const lines = new Map(patches.map(({ file, added }) => [file, added.map(({ number }) => number)]));
  return parseStats(run('--raw', '--numstat', '-z'))
    .filter(
      ({ file, added, isDeleted, renamedFrom }) => added !== 0 || isDeleted || renamedFrom || lines.has(file),
    )
    .map((stat) => ({ ...stat, added: stat.added === undefined ? undefined : (lines.get(stat.file) ?? []) }));
}

function intersectChanges(files: ChangedFile[], others: ChangedFile[]): ChangedFile[] {
  const byName = new Map(others.map(({ file, added }) => [file, new Set(added)]));
  return files.flatMap((one) => {
    const lines = byName.get(one.file);
    return lines ? [{ ...one, added: one.added?.filter((line) => lines.has(line)) }] : [];
  });
}

/** git sees a plain `mv` as a deletion and an untracked file, all of whose lines would count as new. */
function withUntracked(root: string, tracked: ChangedFile[]): ChangedFile[] {
  // A name that ends in a slash is another repository.
  const untracked = untrackedFiles(root).filter((file) => !file.endsWith('/'));
  const deleted =
    untracked.length > 0 ? tracked.filter(({ isDeleted }) => isDeleted).slice(0, MAX_MOVED) : [];
  const origins = new Map(
    Array.from(readVersions(root, deleted, 'work tree'), ([one, versions]) => [
      one,
      new Set(typeof versions === 'string' ? [] : versions.before.match(/.*\S.*/g)),
    ]),
  );
  const moved = new Set<ChangedFile>();
  const arrivals = untracked.map((file): ChangedFile => {
    const bytes = origins.size > 0 ? readWorkFile(root, file) : 'unreadable';
    const lines = new Set(typeof bytes === 'string' ? [] : decodeText(bytes)?.match(/.*\S.*/g));
    const likeness = (old: Set<string>): number =>
      [...lines].filter((line) => old.has(line)).length / Math.max(lines.size, old.size, 1);
    const [best] = Array.from(origins, ([origin, old]) => ({ origin, share: likeness(old) }))
      .filter(({ share }) => share >= 0.5)
      .sort((a, b) => b.share - a.share);
    if (!best) return { file, isDeleted: false };
    origins.delete(best.origin);
    moved.add(best.origin);
    return {
      file,
      renamedFrom: best.origin.file,
      isDeleted: false,
      blobs: { before: best.origin.blobs?.before },
    };
  });
  return [...tracked.filter((one) => !moved.has(one)), ...arrivals];
}
