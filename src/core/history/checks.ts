import { unique } from '../../base/util/collections';
import { parseCommitMessage, trailerValues } from '../sources/trailers';
import { codeFiles } from '../store/summaries';
import type { EntryLibrary, ExplainedCommit } from './library';

export interface TestEvidence {
  tested: string[];
  notTested: string[];
}

/** Collects what the summaries and trailers say was tested. Only the last run of each command counts. */
export function collectTestEvidence(library: EntryLibrary, commits: ExplainedCommit[]): TestEvidence {
  const runs = new Map<string, string>();
  const checks: TestEvidence = { tested: [], notTested: [] };
  let unchecked: string[] = [];
  for (const commit of commits.toReversed()) {
    const trailers = parseCommitMessage(commit.body).blocks.flat();
    const stated = trailerValues(trailers, 'Tested');
    checks.tested.push(...stated);
    checks.notTested.push(...trailerValues(trailers, 'Not-tested'));
    const items = commit.summaries.flatMap(({ summary }) => library.listItems(summary, /^Tested/));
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
