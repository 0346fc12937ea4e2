import { unique } from '../../base/util/collections';
import { parseMessage, valuesOf } from '../sources/trailers';
import { codeFiles } from '../store/summaries';
import type { Explained, Library } from './library';

export interface Checks {
  tested: string[];
  notTested: string[];
}

/** Collects what the summaries and trailers say was tested. Only the last run of each command counts. */
export function checksOf(library: Library, commits: Explained[]): Checks {
  const runs = new Map<string, string>();
  const checks: Checks = { tested: [], notTested: [] };
  let unchecked: string[] = [];
  for (const commit of commits.toReversed()) {
    const trailers = parseMessage(commit.body).blocks.flat();
    const stated = valuesOf(trailers, 'Tested');
    checks.tested.push(...stated);
    checks.notTested.push(...valuesOf(trailers, 'Not-tested'));
    const items = commit.summaries.flatMap(({ summary }) => library.itemsOf(summary, /^Tested/));
    const results = items.filter((item) => item.startsWith('`'));
    for (const result of results) runs.set(result.split('`')[1] ?? '', result);
    // A check covers all the commits before it.
    if (results.length + stated.length > 0) unchecked = [];
    else if (codeFiles(commit).length > 0 && !commit.isMerge) unchecked.push(commit.subject);
  }
  for (const result of runs.values())
    checks[/^`[^`]*` passed(?!.*before the last edit)/.test(result) ? 'tested' : 'notTested'].push(result);
  if (unchecked.length > 0) {
    const since = runs.size + checks.tested.length > 0 ? ` from "${unchecked[0]}" on` : '';
    checks.notTested.push(`No test, lint or build command is on record${since}.`);
  }
  return { tested: unique(checks.tested), notTested: unique(checks.notTested) };
}
