/* Answers questions about the code from a tree-sitter symbol index, as a bundle that only load.ts loads. */

import path from 'node:path';
import type { Project } from '../../base/project/project';
import { realPath, statOf } from '../../base/util/files';
import { splitSymbol } from '../../core/staleness/citation';
import type { Action, Answer, Notice, Question } from './answers';
import { Graph } from './graph';
import { QUERIES } from './queries';
import { type Refreshed, type RefreshOptions, readAlone, refresh } from './refresh';
import { readingsOf } from './target';

export { HeedError, UsageError } from '../../base/util/errors';

function noticesIn({ index }: Refreshed): Notice[] {
  return [...index].flatMap(([file, { notice }]) => (notice ? { file, notice } : []));
}

export async function ask<A extends Action>(
  project: Project,
  question: Question & { action: A },
  onProgress?: RefreshOptions['onProgress'],
): Promise<Answer<A> & { notices: Notice[] }> {
  const file = onlyFileOf(project, question);
  const refreshed = await (file ? readAlone(project, file) : refresh(project, { onProgress }));
  return { ...QUERIES[question.action](new Graph(refreshed), question), notices: noticesIn(refreshed) };
}

/** Returns the file if the question needs only that one, so that it need not wait for the whole index. */
function onlyFileOf({ root }: Project, { action, cwd, target = '' }: Question): string | undefined {
  const [written, name] = splitSymbol(target);
  if (action !== 'show' && (action !== 'outline' || name)) return undefined;
  const file = readingsOf(root, cwd, written).find((one) => statOf(path.join(root, one)));
  const isPlain = file && realPath(path.join(root, file)) === path.join(root, file);
  return isPlain && /[./]/.test(written) && statOf(path.join(root, file))?.isFile() ? file : undefined;
}

export async function build(
  project: Project,
  options: RefreshOptions,
): Promise<{ files: number; parsed: number; notices: Notice[] }> {
  const refreshed = await refresh(project, { ...options, rowsOnly: true });
  return { files: refreshed.index.size, parsed: refreshed.parsed, notices: noticesIn(refreshed) };
}
