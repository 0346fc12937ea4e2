import { committedAmong } from '../git/work-tree';
import { agentsNamedBy } from '../history/agents';
import { explainRange } from '../history/library';
import type { Index } from '../search/index-reader';
import type { GitProject } from '../state/project';
import { codeFiles } from '../store/summaries';

export interface SummaryCheck {
  ok: boolean;
  /** How many commits name an agent. */
  checked: number;
  missing: { sha: string; subject: string; agents: string[] }[];
  /** Summaries that are here, and that another clone will not find. */
  uncommitted: string[];
}

/** Whether each commit that names an agent as its author or co-author has a summary. */
export function checkSummaries(project: GitProject, index: Index, range: string): SummaryCheck {
  const { commits } = explainRange(project, index, range);
  const named = commits.filter(
    (commit) => !commit.isMerge && codeFiles(commit).length > 0 && agentsNamedBy(commit).length > 0,
  );
  const missing = named
    .filter(({ summaries }) => summaries.length === 0)
    .map((commit) => ({ sha: commit.sha, subject: commit.subject, agents: agentsNamedBy(commit) }));
  const files = named.flatMap(({ summaries }) =>
    summaries.flatMap(({ summary }) => ('at' in summary ? [] : summary.file || [])),
  );
  const committed = committedAmong(project.root, files);
  return {
    ok: missing.length === 0,
    checked: named.length,
    missing,
    uncommitted: files.filter((file) => !committed.has(file)),
  };
}
