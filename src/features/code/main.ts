/* Answers questions about the code from a tree-sitter symbol index, as a bundle that only load.ts loads. */

import path from 'node:path';
import type { Project } from '../../base/project/project';
import { realPath, tryStat } from '../../base/util/files';
import { splitSymbol } from '../../core/staleness/citation';
import type { Action, CodeAnswer, FileNotice, Question } from './answers';
import { listChanges } from './changes/changes';
import { CodeGraph } from './graph';
import { type IndexAction, QUERIES } from './queries';
import { type CodeIndex, indexOneFile, type RefreshOptions, refreshCodeIndex } from './refresh';
import { candidatePaths } from './target';

export { listSourceFiles } from './search/sources';

function listNotices({ index }: CodeIndex): FileNotice[] {
  return [...index].flatMap(([file, { notice }]) => (notice ? { file, notice } : []));
}

export async function ask<A extends Action>(
  project: Project,
  question: Question & { action: A },
  onProgress?: RefreshOptions['onProgress'],
): Promise<CodeAnswer<A> & { notices: FileNotice[] }> {
  const { action } = question;
  // It compares two versions of a few files, and so needs no index.
  if (action === 'changes')
    return (await listChanges(project, question, onProgress)) as Awaited<ReturnType<typeof ask<A>>>;
  const file = findSingleFile(project, question);
  const refreshed = await (file ? indexOneFile(project, file) : refreshCodeIndex(project, { onProgress }));
  const answer = QUERIES[action as IndexAction](new CodeGraph(refreshed), question) as CodeAnswer<A>;
  return { ...answer, notices: listNotices(refreshed) };
}

/** Returns the file if the question needs only that one, so that it need not wait for the whole index. */
function findSingleFile({ root }: Project, { action, cwd, target = '' }: Question): string | undefined {
  const [written, name] = splitSymbol(target);
  if (action !== 'show' && (action !== 'outline' || name)) return undefined;
  const file = candidatePaths(root, cwd, written).find((one) => tryStat(path.join(root, one)));
  const isPlain = file && realPath(path.join(root, file)) === path.join(root, file);
  return isPlain && /[./]/.test(written) && tryStat(path.join(root, file))?.isFile() ? file : undefined;
}

export async function buildCodeIndex(
  project: Project,
  options: RefreshOptions,
): Promise<{ files: number; parsed: number; notices: FileNotice[] }> {
  const refreshed = await refreshCodeIndex(project, { ...options, rowsOnly: true });
  return { files: refreshed.index.size, parsed: refreshed.parsed, notices: listNotices(refreshed) };
}
