/* Answers each action of `heed code` from the graph of symbols. */
import type { Action, Answer, Question } from '../answers';
import type { Graph } from '../graph';
import { isTest, isUnder, requirePlace } from '../target';
import { find } from './find';
import { impact } from './impact';
import { map } from './map';
import { outline, show } from './read';
import { callees, callers } from './references';
import { unused } from './unused';

type Queries = { [A in Action]: (graph: Graph, question: Question) => Answer<A> };

/** Lists the source files that a guide to the code should cover. */
function guide({ sources, workspace }: Graph, question: Question): Answer<'guide'> {
  const place = requirePlace(workspace, question);
  const files = sources.map(({ file }) => file).filter((file) => isUnder(file, place) && !isTest(file));
  return { data: { files }, subjects: [] };
}

export const QUERIES: Queries = { find, outline, show, callers, callees, impact, unused, map, guide };
