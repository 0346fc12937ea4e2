import type { Settings } from '../../base/config/settings';
import { committedAmong } from '../../base/git/work-tree';
import type { GitProject } from '../../base/project/project';
import { agentsNamedBy } from '../../core/history/agents';
import { type Explained, explainRange } from '../../core/history/library';
import type { Index } from '../../core/index/reader';
import { codeFiles, hasNotableMessage, isShared } from '../../core/store/summaries';

export interface SummaryCheck {
  ok: boolean;
  /** The setting, which says what is asked for. */
  summaries: Settings['summaries'];
  /** How many commits name an agent, of those whose summary the setting shares. */
  checked: number;
  missing: { sha: string; subject: string; agents: string[] }[];
  /** Summaries that are here, and that another clone will not find. */
  uncommitted: string[];
}

/** Whether each commit that names an agent as its author or co-author has a summary, if the setting would share it. */
export function checkSummaries(project: GitProject, index: Index, range: string): SummaryCheck {
  const { commits } = explainRange(project, index, range);
  const { summaries: setting } = index.meta.settings;
  // Of what makes a commit notable, only its message can be seen without its summary.
  const isAskedFor = (commit: Explained): boolean =>
    setting === 'all' ||
    (setting === 'notable' &&
      (hasNotableMessage(commit) || commit.summaries.some(({ summary }) => isShared(summary.file))));
  const named = commits.filter(
    (commit) =>
      isAskedFor(commit) &&
      !commit.isMerge &&
      codeFiles(commit).length > 0 &&
      agentsNamedBy(commit).length > 0,
  );
  const missing = named
    .filter(({ summaries }) => summaries.length === 0)
    .map((commit) => ({ sha: commit.sha, subject: commit.subject, agents: agentsNamedBy(commit) }));
  const files = named.flatMap(({ summaries }) =>
    summaries.flatMap(({ summary }) => ('at' in summary || !isShared(summary.file) ? [] : summary.file)),
  );
  const committed = committedAmong(project.root, files);
  return {
    ok: missing.length === 0,
    summaries: setting,
    checked: named.length,
    missing,
    uncommitted: files.filter((file) => !committed.has(file)),
  };
}
