import { listChangedFiles, uncommittedSides } from '../../base/git/change';
import { resolveCommit } from '../../base/git/commits';
import { splitFields, tryGit } from '../../base/git/run';
import type { ChangedFile } from '../../base/git/versions';
import type { GitProject } from '../../base/project/project';
import { pathInside, readText, realPath, tryGet } from '../../base/util/files';
import { clip } from '../../base/util/text';
import { findBranchPoint } from '../../core/history/range';
import type { Index } from '../../core/index/reader';
import { mayBlock } from '../../core/inject/block';
import type { CitedEntry } from './check';
import { checkChange, findMissingCompanions, listNames, toCitedEntry } from './check';
import type { Addition, PlannedCommit } from './commit-line';

/** One thing that is wrong with what would be committed. */
export interface CommitFault {
  /** It stays the same while the fault does, so that the commit is held for it only once. */
  key: string;
  /** For the model. */
  text: string;
  entry: CitedEntry;
  blocks: boolean;
  /** It is a line, which a comment can waive. */
  isLine?: true;
}

/** Checks what a planned commit would hold, whichever tool wrote it. It stages nothing. `line` may waive a missing companion. */
export function checkPlannedCommit(
  project: GitProject,
  index: Index,
  plan: PlannedCommit,
  line: string,
): CommitFault[] {
  const { root } = project;
  const taken = new Set(plan.additions.flatMap((addition) => listTakenFiles(root, addition)));
  const isTaken = (file: ChangedFile): boolean => listNames(file).some((name) => taken.has(name));
  const sides = [
    ...(plan.isPartial ? [] : [uncommittedSides(project, 'staged')]),
    ...(taken.size > 0 ? [uncommittedSides(project, 'work tree')] : []),
  ];
  const parts = sides.map((side) => {
    const files = listChangedFiles(root, side).filter((file) => isTaken(file) === (side.tip === 'work tree'));
    return { files, result: checkChange(root, index, side, files) };
  });
  const changed = parts.flatMap(({ files }) => files);
  const blocks = ({ id }: CitedEntry): boolean => {
    const entry = index.find(id);
    return entry !== undefined && mayBlock(project, entry);
  };
  const violations = parts
    .flatMap(({ result }) => result.violations)
    .map(({ file, line: number, text, entry }) => ({
      key: `${entry.id} ${file} ${text}`,
      text: `Violation of "${clip(entry.title, 60)}" in ${file}:${number}: ${text}`,
      isLine: true as const,
      entry,
      blocks: blocks(entry),
    }));
  const isMissingWaived =
    [line, plan.messageFile && readText(plan.messageFile)].join().includes('heed-allow:') ||
    findMissingCompanions(index, changed).length === 0;
  const missing = (
    isMissingWaived ? [] : findMissingCompanions(index, changed, listEarlierFiles(project, plan))
  ).map(({ files, requires, entry }) => ({
    key: `${entry.id} requires ${files.join()}`,
    text: `"${clip(entry.title, 60)}" requires a change to ${requires.join(' or ')} beside ${files[0]}${files.length > 1 ? ` and ${files.length - 1} more` : ''}. To waive that, put "heed-allow:" and the reason in the commit's message.`,
    entry,
    blocks: blocks(entry),
  }));
  const orphans = parts
    .flatMap(({ result }) => result.notices)
    .flatMap(({ orphaned, file, message }) => {
      const entry = orphaned && index.find(orphaned);
      return entry
        ? {
            key: `${orphaned} ${message}`,
            text: `${file}: ${message}`,
            entry: { ...toCitedEntry(index, entry), explanation: '' },
            blocks: false,
          }
        : [];
    });
  return [...violations, ...missing, ...orphans];
}

function listTakenFiles(root: string, { folder, pathspecs, withUntracked }: Addition): string[] {
  if (pathInside(root, realPath(folder)) === undefined) return [];
  const which = ['--cached', ...(withUntracked ? ['--others', '--exclude-standard'] : [])];
  return splitFields(
    tryGit(folder, [
      'ls-files',
      '-z',
      '--full-name',
      ...which,
      '--',
      ...(pathspecs.length > 0 ? pathspecs : [':/']),
    ]),
  );
}

/** A companion may be in an earlier commit of the same branch, or in the one that is being amended. */
function listEarlierFiles(project: GitProject, { amends }: PlannedCommit): string[] {
  const { root } = project;
  const branchPoint = tryGet(() => findBranchPoint(project));
  const isOnBranch = branchPoint !== undefined && branchPoint !== resolveCommit(root, 'HEAD');
  const base = isOnBranch ? branchPoint : amends ? resolveCommit(root, 'HEAD^') : undefined;
  return base
    ? splitFields(
        tryGit(root, ['diff-tree', '-r', '-z', '--name-only', '--diff-filter=d', base, 'HEAD', '--']),
      )
    : [];
}
