import type { Settings } from '../../base/config/settings';
import { filterCommitted } from '../../base/git/work-tree';
import type { GitProject } from '../../base/project/project';
import { findSigningAgents } from '../../core/history/agents';
import { type ExplainedCommit, explainRange } from '../../core/history/library';
import type { Index } from '../../core/index/reader';
import { codeFiles, hasNotableMessage, isShared } from '../../core/store/summaries';

export interface SummaryCheck {
  ok: boolean;
  /** The setting that says which commits need a summary. */
  summaries: Settings['summaries'];
  /** How many commits name an agent, of those whose summary the setting shares. */
  checked: number;
  missing: { sha: string; subject: string; agents: string[] }[];
  /** Summaries that exist here, but that another clone will not find. */
  uncommitted: string[];
}

/** Checks that each commit by an agent, as author or co-author, has a summary if the setting shares it. */
export function checkSummaries(project: GitProject, index: Index, range: string): SummaryCheck {
  const { commits } = explainRange(project, index, range);
  const { summaries: setting } = index.meta.settings;
  // Without its summary, only a commit's message can show that it is notable.
  const isAskedFor = (commit: ExplainedCommit): boolean =>
    setting === 'all' ||
    (setting === 'notable' &&
      (hasNotableMessage(commit) || commit.summaries.some(({ summary }) => isShared(summary.file))));
  const named = commits.filter(
    (one) =>
      isAskedFor(one) && !one.isMerge && codeFiles(one).length > 0 && findSigningAgents(one).length > 0,
  );
  const missing = named
    .filter(({ summaries }) => summaries.length === 0)
    .map((commit) => ({ sha: commit.sha, subject: commit.subject, agents: findSigningAgents(commit) }));
  const files = named.flatMap(({ summaries }) =>
    summaries.flatMap(({ summary }) => ('at' in summary || !isShared(summary.file) ? [] : summary.file)),
  );
  const committed = filterCommitted(project.root, files);
  return {
    ok: missing.length === 0,
    summaries: setting,
    checked: named.length,
    missing,
    uncommitted: files.filter((file) => !committed.has(file)),
  };
}
