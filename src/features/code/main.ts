/* The bundle that holds the parser. Only load.ts loads it. */

import path from 'node:path';
import type { Project } from '../../base/project/project';
import { realPath, statOf } from '../../base/util/files';
import { splitSymbol } from '../../core/staleness/citation';
import type { Action, Answer, Notice, Question } from './answers';
import { Graph } from './graph';
import { find } from './queries/find';
import { impact } from './queries/impact';
import { map } from './queries/map';
import { outline, show } from './queries/read';
import { callees, callers } from './queries/references';
import { isTest } from './queries/tests';
import { unused } from './queries/unused';
import { type Refreshed, type RefreshOptions, readAlone, refresh } from './refresh';
import { isUnder, readingsOf, requirePlace } from './target';

export { HeedError, UsageError } from '../../base/util/errors';

/** The source files that a guide to the code should cover. */
function guide({ sources, workspace }: Graph, question: Question): Answer<'guide'> {
  const place = requirePlace(workspace, question);
  const files = sources.map(({ file }) => file).filter((file) => isUnder(file, place) && !isTest(file));
  return { data: { files }, subjects: [] };
}

const QUERIES: { [A in Action]: (graph: Graph, question: Question) => Answer<A> } = {
  find,
  outline,
  show,
  callers,
  callees,
  impact,
  unused,
  map,
  guide,
};

function noticesIn({ index }: Refreshed): Notice[] {
  const notices: Notice[] = [];
  index.forEach(({ notice }, file) => {
    if (notice) notices.push({ file, notice });
  });
  return notices;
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

/** Reading one file need not wait for the rest to be indexed. */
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
