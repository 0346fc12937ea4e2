import type { Command } from 'commander';
import { exportAgentTrace } from '../../features/export/agent-trace';
import { digestOf, formatDigest } from '../../features/export/pr';
import { exportTrailers } from '../../features/export/trailers';
import { type Options, openIndex, print, reporting, repositoryHere, warn } from '../shared';

/** The exports that are about a range of commits. */
export function addHistoryExports(exports: Command): void {
  reporting(
    exports,
    'pr <range>',
    'print a digest for a pull request, as markdown',
    'heed export pr main..HEAD',
  ).action((range: string, options: Options) => {
    const project = repositoryHere();
    const digest = digestOf(project, openIndex(project), range);
    print(options, digest, formatDigest(digest));
  });

  reporting(
    exports,
    'trailers <range>',
    "print the range's wisdom and checks as trailers for a commit message",
    'git commit -m "Round once" -m "$(heed export trailers main..rounding)"',
  ).action((range: string, options: Options) => {
    const project = repositoryHere();
    const trailers = exportTrailers(project, openIndex(project), range);
    if (options.json || trailers.length > 0) print(options, { trailers }, trailers.join('\n'));
  });

  reporting(
    exports,
    'agent-trace [range]',
    'print who wrote which lines as Agent Trace records, one on each line',
    'heed export agent-trace main..HEAD > traces.jsonl',
  ).action((range: string | undefined, options: Options) => {
    const project = repositoryHere();
    const records = exportAgentTrace(project, openIndex(project), range);
    if (options.json || records.length > 0)
      print(options, { records }, records.map((record) => JSON.stringify(record)).join('\n'));
    else warn('No commit here has a summary with attribution.');
  });
}
