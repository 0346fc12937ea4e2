/* Answers each action of `heed code` from the graph of symbols. */
import type { Action, CodeAnswer, Question } from '../answers';
import type { CodeGraph } from '../graph';
import { isTest, isUnder, requirePlace } from '../target';
import { find } from './find';
import { impact } from './impact';
import { map } from './map';
import { path } from './path';
import { outline, show } from './read';
import { callees, callers } from './references';
import { unused } from './unused';

export type IndexAction = Exclude<Action, 'changes'>;

type Queries = { [A in IndexAction]: (graph: CodeGraph, question: Question) => CodeAnswer<A> };

/** Lists the source files that a guide to the code should cover. */
function guide({ sources, workspace }: CodeGraph, question: Question): CodeAnswer<'guide'> {
  const place = requirePlace(workspace, question);
  const files = sources.map(({ file }) => file).filter((file) => isUnder(file, place) && !isTest(file));
  return { data: { files }, subjects: [] };
}

export const QUERIES: Queries = { find, outline, show, callers, callees, impact, path, unused, map, guide };
