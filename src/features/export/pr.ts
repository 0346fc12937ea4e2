import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { clip, formatCount } from '../../base/util/text';
import { type AgentShare, computeAgentShare } from '../../core/history/agent-share';
import { collectTestEvidence } from '../../core/history/checks';
import {
  type EntryLibrary,
  type ExplainedCommit,
  explainRange,
  listCurrentWisdom,
  listSummaries,
} from '../../core/history/library';
import type { Index } from '../../core/index/reader';
import { readMessageProse } from '../../core/sources/trailers';
import { codeFiles } from '../../core/store/summaries';

/** What a reviewer should know about a range of commits. */
export interface PrDigest {
  why: { sha: string; subject: string; reasons: string[] }[];
  wisdom: { kind: string; text: string }[];
  deadEnds: string[];
  tested: string[];
  notTested: string[];
  share: AgentShare;
}

/** GitHub refuses a body of more than 65,536 characters. */
const MAX_ITEMS = 20;
const MAX_ITEM = 450;

/** Older summaries list every failure under "Tried", even one that the next edit fixed. */
const ORDINARY_FAILURE = /^`[^`]*` failed once\b/;

export function buildPrDigest(project: Project, index: Index, range: string): PrDigest {
  const { library, commits: all } = explainRange(project, index, range);
  const commits = all.filter((commit) => !commit.isMerge && codeFiles(commit).length > 0);
  const wisdom = listCurrentWisdom(all).map((entry) => ({
    kind: entry.kind,
    text: library.titleAndText(entry),
  }));
  return {
    why: commits.toReversed().map((commit) => ({
      sha: commit.sha,
      subject: commit.subject,
      reasons: collectReasons(library, commit),
    })),
    wisdom: wisdom.filter(({ kind }) => kind !== 'dead-end'),
    deadEnds: unique([
      ...wisdom.flatMap(({ kind, text }) => (kind === 'dead-end' ? text : [])),
      ...listSummaries(commits)
        .flatMap((summary) => library.listItems(summary, /^Tried/))
        .filter((item) => !ORDINARY_FAILURE.test(item)),
    ]),
    ...collectTestEvidence(library, all),
    share: computeAgentShare(project.root, commits),
  };
}

function collectReasons(library: EntryLibrary, commit: ExplainedCommit): string[] {
  const told = commit.summaries.flatMap(({ summary }) =>
    library.listItems(summary, /^(?:Approach|Cause|$)/).filter((item) => item !== summary.title),
  );
  return unique([readMessageProse(commit.body), ...told]).filter(Boolean);
}

/** Puts text on one line and escapes its links, images, HTML and mentions. Inline code stays code. */
function asText(text: string): string {
  return clip(text.replace(/\\([<[\]])/g, '$1'), MAX_ITEM).replace(
    /(?<!`)`[^`]+`(?!`)|(?<!\w)@[\w/-]+|[\\`<>[\]*&~|]|^[#+-]|(?<!\w)_|_(?!\w)/g,
    (part) => (part.length === 1 ? `\\${part}` : part.replace(/^@.*/, '`$&`')),
  );
}

export function formatPrDigest({ why, wisdom, deadEnds, tested, notTested, share }: PrDigest): string {
  if (why.length === 0 && wisdom.length === 0)
    return 'No commit in this range changes anything outside `.heed/`.';
  const section = (heading: string, items: string[]): string[] => {
    const shown = items.slice(0, MAX_ITEMS);
    if (items.length > MAX_ITEMS) shown.push(`And ${items.length - MAX_ITEMS} more.`);
    return items.length > 0 ? [`## ${heading}`, shown.map((item) => `- ${item}`).join('\n')] : [];
  };
  const rows = share.files
    .slice(0, MAX_ITEMS)
    .map(({ file, added, agent }) => `| ${asText(file.replaceAll('`', "'"))} | ${added} | ${agent} |`);
  const percent = Math.round((100 * share.agent) / (share.added || 1));
  const who = share.agents.length > 0 ? `, by ${asText(share.agents.join(', '))}` : '';
  const commits = why.map(({ sha, subject, reasons }) =>
    `**${asText(subject) || 'No subject'}** (${sha.slice(0, 7)}) ${asText(reasons.join(' '))}`.trim(),
  );
  const lessons = wisdom.map(({ kind, text }) => `${kind}: ${asText(text)}`);
  return [
    ...section('Why', commits),
    ...section('Learned', lessons),
    ...section('Dead ends', deadEnds.map(asText)),
    ...section('Tested', tested.map(asText)),
    ...section('Not tested', notTested.map(asText)),
    '## Agent share',
    share.agent > 0
      ? `${share.agent} of ${formatCount(share.added, 'added line')} (${percent}%)${who}. The rest are a person's, or of unknown origin.`
      : `No agent's edit is on record for the ${formatCount(share.added, 'added line')}.`,
    ...(share.agent > 0 ? [['| File | Added | By an agent |', '|---|---|---|', ...rows].join('\n')] : []),
  ].join('\n\n');
}
