import { readAddedLines, readFileStats } from '../../base/git/diff';
import { filterGenerated } from '../../base/git/generated';
import { sum, sumBy, unique } from '../../base/util/collections';
import { codeFiles } from '../store/summaries';
import { findSigningAgents } from './agents';
import { type ExplainedCommit, listSummaries } from './library';
import { countAgentLines, fromRanges, markLine, splitMarks } from './line-marks';

interface LineCounts {
  added: number;
  agent: number;
}

/** Lines count once for each commit that added them, and not in generated files. */
export interface AgentShare extends LineCounts {
  agents: string[];
  files: (LineCounts & { file: string })[];
}

/** Counts the lines that these commits added, and those of them that an agent is known to have written. */
export function computeAgentShare(root: string, commits: ExplainedCommit[]): AgentShare {
  const tallies = commits.map((commit) => countCommitLines(root, commit));
  const rows = tallies.flatMap(({ files }) => files).filter(({ added }) => added > 0);
  const files = new Map<string, LineCounts>();
  for (const row of rows)
    files.set(row.file, sumLineCounts([row, files.get(row.file) ?? { added: 0, agent: 0 }]));
  const named = listSummaries(commits).flatMap(({ work }) =>
    work?.agent ? (work.model ? `${work.agent} (${work.model})` : work.agent) : [],
  );
  return {
    ...sumLineCounts(tallies),
    agents: unique(named.length > 0 ? named : commits.flatMap(findSigningAgents)),
    files: Array.from(files, ([file, tally]) => ({ file, ...tally })).sort((a, b) => b.added - a.added),
  };
}

function sumLineCounts(tallies: LineCounts[]): LineCounts {
  return { added: sumBy(tallies, ({ added }) => added), agent: sumBy(tallies, ({ agent }) => agent) };
}

function countCommitLines(root: string, commit: ExplainedCommit): Omit<AgentShare, 'agents'> {
  const { sha, summaries } = commit;
  const own = summaries.find(({ via }) => via === 'hash')?.summary.work;
  if (own?.attribution.length) {
    const files = own.attribution.map((row) => ({
      file: row.file,
      added: fromRanges(row.added).length,
      agent: countAgentLines(row),
    }));
    return { ...own.lines, files };
  }
  // A squash also holds commits that have no summary, and lacks the lines that a later one replaced.
  const rows = summaries.flatMap(({ summary, via }) =>
    via === 'fixup' ? [] : (summary.work?.attribution ?? []),
  );
  const names = unique(rows.flatMap(({ file, renamedFrom = file }) => [file, renamedFrom]));
  const lines = readAddedLines(root, [sha], names).get(sha);
  const code = new Set(codeFiles(commit));
  const generated = filterGenerated(root, [...code]);
  const files = readFileStats(root, sha)
    .filter(({ file }) => code.has(file) && !generated.has(file))
    .map(({ file, added = 0 }) => {
      const kept = new Set(lines?.get(file)?.map(markLine));
      const surviving = rows
        .filter((row) => row.file === file)
        .map((row) =>
          Math.max(0, countAgentLines(row) - splitMarks(row.marks).filter((mark) => !kept.has(mark)).length),
        );
      return { file, added, agent: Math.min(added, sum(surviving)) };
    });
  return { ...sumLineCounts(files), files };
}
