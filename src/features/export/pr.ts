import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { clip, count } from '../../base/util/text';
import { checksOf } from '../../core/history/checks';
import {
  type Explained,
  explainRange,
  type Library,
  summariesOf,
  wisdomOf,
} from '../../core/history/library';
import { type Share, shareOf } from '../../core/history/share';
import type { Index } from '../../core/index/reader';
import { proseOf } from '../../core/sources/trailers';
import { codeFiles } from '../../core/store/summaries';

/** What a reviewer should know about a range of commits. */
export interface Digest {
  why: { sha: string; subject: string; reasons: string[] }[];
  wisdom: { kind: string; text: string }[];
  deadEnds: string[];
  tested: string[];
  notTested: string[];
  share: Share;
}

/** GitHub refuses a body of more than 65,536 characters. */
const MAX_ITEMS = 20;
const MAX_ITEM = 450;

/** Older summaries list every failure under "Tried", even one that the next edit fixed. */
const ORDINARY_FAILURE = /^`[^`]*` failed once\b/;

export function digestOf(project: Project, index: Index, range: string): Digest {
  const { library, commits: all } = explainRange(project, index, range);
  const commits = all.filter((commit) => !commit.isMerge && codeFiles(commit).length > 0);
  const wisdom = wisdomOf(all).map((entry) => ({ kind: entry.kind, text: library.gistOf(entry) }));
  return {
    why: commits
      .toReversed()
      .map((commit) => ({ sha: commit.sha, subject: commit.subject, reasons: reasonsFor(library, commit) })),
    wisdom: wisdom.filter(({ kind }) => kind !== 'dead-end'),
    deadEnds: unique([
      ...wisdom.flatMap(({ kind, text }) => (kind === 'dead-end' ? text : [])),
      ...summariesOf(commits)
        .flatMap((summary) => library.itemsOf(summary, /^Tried/))
        .filter((item) => !ORDINARY_FAILURE.test(item)),
    ]),
    ...checksOf(library, all),
    share: shareOf(project.root, commits),
  };
}

function reasonsFor(library: Library, commit: Explained): string[] {
  const told = commit.summaries.flatMap(({ summary }) =>
    library.itemsOf(summary, /^(?:Approach|Cause|$)/).filter((item) => item !== summary.title),
  );
  return unique([proseOf(commit.body), ...told]).filter(Boolean);
}

/** Puts text on one line and escapes its links, images, HTML and mentions. Inline code stays code. */
function asText(text: string): string {
  return clip(text.replace(/\\([<[\]])/g, '$1'), MAX_ITEM).replace(
    /(?<!`)`[^`]+`(?!`)|(?<!\w)@[\w/-]+|[\\`<>[\]*&~|]|^[#+-]|(?<!\w)_|_(?!\w)/g,
    (part) => (part.length === 1 ? `\\${part}` : part.replace(/^@.*/, '`$&`')),
  );
}

export function formatDigest({ why, wisdom, deadEnds, tested, notTested, share }: Digest): string {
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
      ? `${share.agent} of ${count(share.added, 'added line')} (${percent}%)${who}. The rest are a person's, or of unknown origin.`
      : `No agent's edit is on record for the ${count(share.added, 'added line')}.`,
    ...(share.agent > 0 ? [['| File | Added | By an agent |', '|---|---|---|', ...rows].join('\n')] : []),
  ].join('\n\n');
}
