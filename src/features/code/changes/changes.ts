/* Compares two versions of the code by symbol, for `heed code changes`. */
import { listChangedFiles } from '../../../base/git/change';
import { resolveCommit } from '../../../base/git/commits';
import { filterIgnored } from '../../../base/git/files';
import { type DiffSides, readVersions } from '../../../base/git/versions';
import { type GitProject, type Project, requireGit } from '../../../base/project/project';
import { HeedError } from '../../../base/util/errors';
import { compareText } from '../../../base/util/text';
import { findRangeEnds } from '../../../core/history/range';
import type { CodeAnswer, CodeSubject, FileNotice, Question, SymbolChange } from '../answers';
import { readIgnoreRules } from '../files';
import { expectFewFiles } from '../parser';
import { FEW_FILES, type RefreshOptions } from '../refresh';
import { fileSymbol } from '../target';
import { Comparison } from './compare';
import { type FileVersion, readVersion } from './versions';

const MAX_FILES = 5_000;

/** A range is read as `check` reads it. Anything else is where the work tree's history left that commit. */
function chooseSides(project: GitProject, ref: string | undefined): DiffSides {
  if (!ref) return { base: resolveCommit(project.root, 'HEAD'), tip: 'work tree' };
  const isRange = ref.includes('..');
  const { base, tip } = findRangeEnds(project, isRange ? ref : `${ref}..HEAD`);
  if (!base)
    throw new HeedError('not-found', `${ref} compares two histories that share no commit. Give another.`);
  return { base, tip: isRange ? { commit: tip } : 'work tree' };
}

export async function listChanges(
  project: Project,
  { target, limit = 100 }: Question,
  onProgress?: RefreshOptions['onProgress'],
): Promise<CodeAnswer<'changes'> & { notices: FileNotice[] }> {
  const { root } = project;
  const sides = chooseSides(requireGit(project), target);
  const isIgnored = readIgnoreRules(project);
  const listed = listChangedFiles(root, sides).filter(({ file }) => !isIgnored(file));
  if (listed.length > MAX_FILES)
    throw new HeedError(
      'too-large',
      `More than ${MAX_FILES} files have changed. Give a later commit, or a shorter range.`,
    );
  // A file that was committed by mistake, and is ignored now, stays unread.
  const ignoredByGit = new Set(
    filterIgnored(
      root,
      listed.map(({ file }) => file),
    ),
  );
  const files = listed.filter(({ file }) => !ignoredByGit.has(file));
  if (files.length <= FEW_FILES) expectFewFiles();

  const comparison = new Comparison();
  const notices: FileNotice[] = [];
  let done = 0;
  for (const [{ file, renamedFrom, isDeleted, blobs }, texts] of readVersions(root, files, sides.tip)) {
    const read = async (name: string, side: 'before' | 'after'): Promise<FileVersion> =>
      typeof texts === 'string' ? { whole: fileSymbol(name, 0) } : readVersion(name, texts[side]);
    const isNew = !/[^0]/.test(blobs?.before ?? '') || (renamedFrom !== undefined && isIgnored(renamedFrom));
    const before = isNew ? undefined : await read(renamedFrom ?? file, 'before');
    const after = isDeleted ? undefined : await read(file, 'after');
    comparison.add(before, after);
    const notice = after?.notice ?? before?.notice;
    if (notice) notices.push({ file, notice });
    onProgress?.(++done, files.length);
  }

  const all = comparison.changes().sort((a, b) => compareText(a.file, b.file) || a.startLine - b.startLine);
  // Source comes before files that count as a whole, so that a limit cuts those first.
  const parsed = new Set(all.filter(({ name, topLevel }) => name || topLevel).map(({ file }) => file));
  all.sort((a, b) => Number(parsed.has(b.file)) - Number(parsed.has(a.file)));
  const data = {
    base: sides.base ?? null,
    tip: typeof sides.tip === 'object' ? sides.tip.commit : null,
    symbols: all.slice(0, limit),
    total: all.length,
    files: new Set(all.map(({ file }) => file)).size,
  };
  return { data, subjects: all.flatMap(toSubjects), notices };
}

/** An entry may still name a symbol by its old name or place. */
function toSubjects({ file, name, change, topLevel, before }: SymbolChange): CodeSubject[] {
  if (change === 'changed') return [{ file, name, withoutMembers: Boolean(name || topLevel) }];
  return before ? [{ file, name }, before] : [{ file, name }];
}
