import { addedLines, statsOf } from '../../base/git/diff';
import { generatedAmong } from '../../base/git/generated';
import { sum, sumOf, unique } from '../../base/util/collections';
import { codeFiles } from '../store/summaries';
import { agentsNamedBy } from './agents';
import { type Explained, summariesOf } from './library';
import { countAgentLines, fromRanges, markOf, splitMarks } from './lines';

interface Tally {
  added: number;
  agent: number;
}

/** Lines count once for each commit that added them, and not in generated files. */
export interface Share extends Tally {
  agents: string[];
  files: (Tally & { file: string })[];
}

/** Counts the lines that these commits added, and those of them that an agent is known to have written. */
export function shareOf(root: string, commits: Explained[]): Share {
  const tallies = commits.map((commit) => tallyOf(root, commit));
  const rows = tallies.flatMap(({ files }) => files).filter(({ added }) => added > 0);
  const files = new Map<string, Tally>();
  for (const row of rows) files.set(row.file, together([row, files.get(row.file) ?? { added: 0, agent: 0 }]));
  const named = summariesOf(commits).flatMap(({ work }) =>
    work?.agent ? (work.model ? `${work.agent} (${work.model})` : work.agent) : [],
  );
  return {
    ...together(tallies),
    agents: unique(named.length > 0 ? named : commits.flatMap(agentsNamedBy)),
    files: Array.from(files, ([file, tally]) => ({ file, ...tally })).sort((a, b) => b.added - a.added),
  };
}

function together(tallies: Tally[]): Tally {
  return { added: sumOf(tallies, ({ added }) => added), agent: sumOf(tallies, ({ agent }) => agent) };
}

function tallyOf(root: string, commit: Explained): Omit<Share, 'agents'> {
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
  const lines = addedLines(root, [sha], names).get(sha);
  const code = new Set(codeFiles(commit));
  const generated = generatedAmong(root, [...code]);
  const files = statsOf(root, sha)
    .filter(({ file }) => code.has(file) && !generated.has(file))
    .map(({ file, added = 0 }) => {
      const kept = new Set(lines?.get(file)?.map(markOf));
      const surviving = rows
        .filter((row) => row.file === file)
        .map((row) =>
          Math.max(0, countAgentLines(row) - splitMarks(row.marks).filter((mark) => !kept.has(mark)).length),
        );
      return { file, added, agent: Math.min(added, sum(surviving)) };
    });
  return { ...together(files), files };
}
