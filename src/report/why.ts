import { replaceFences, unwrapFence } from '../base/util/fences';
import { clip, formatCount, oneLine } from '../base/util/text';
import { citeEntry } from '../core/entries/entry';
import { countAgentLines, fromRanges } from '../core/history/line-marks';
import { formatLabel } from '../core/search/label';
import type { WhyAnswer, WhyCommit, WhyEntry, WhySummary } from '../features/why/why';
import { bold, dim } from './style';
import { joinPresent } from './text';

/** Without --limit, text shows this many entries and this many commits. `--json` has them all. */
export const DEFAULT_WHY_LIMIT = 15;

const MAX_TEXT = 600;

/** On one line, a block of code reads better as inline code. */
const inlineCode = (text: string): string =>
  replaceFences(text, (lines) => `\`${unwrapFence(lines.join('\n'))}\``);

export function describeWhy({ target, entries, commits, total, notes }: WhyAnswer): string {
  const isFile = target.type === 'file' || target.type === 'lines';
  const more = (shown: number, all: number, noun: string): string[] =>
    all > shown ? [`${formatCount(all - shown, `more ${noun}`)}; a higher limit shows them.`] : [];
  return [
    ...(entries.length + commits.length === 0 ? ['No wisdom and no commit matches.'] : []),
    ...entries.map(describeEntry),
    ...more(entries.length, total.entries, 'entry'),
    ...commits.map((commit) => describeCommit(commit, isFile)),
    ...more(commits.length, total.commits, 'commit'),
    ...notes,
  ].join('\n\n');
}

function describeEntry(entry: WhyEntry): string {
  const { id, title, text, supersedes, related } = entry;
  const facts = [
    citeEntry(entry),
    !id.includes(':') && `id ${id}`,
    supersedes.length > 0 && `supersedes ${supersedes.join(', ')}`,
    related.length > 0 && `related to ${related.join(', ')}`,
  ];
  return joinPresent('\n  ', [
    bold(formatLabel(entry, '', entry.changes)),
    oneLine(text) !== title && clip(inlineCode(text), MAX_TEXT),
    dim(joinPresent('; ', facts)),
  ]);
}

function describeCommit(commit: WhyCommit, isFile: boolean): string {
  const { sha, authored, author, agents, subject, body, remarks, summaries, writers } = commit;
  const who = agents.length > 0 ? `${author} with ${agents.join(', ')}` : author;
  const hasWhy = summaries.some(({ sections }) => sections.some((section) => section.heading === 'Why'));
  const credited = Object.entries(writers ?? {}).map(
    ([by, lines]) => `${by} wrote ${formatCount(lines, 'line')}`,
  );
  return joinPresent('\n  ', [
    `${bold(`${sha.slice(0, 7)} ${clip(subject, 200)}`)} (${authored.slice(0, 10)}, ${who})`,
    !hasWhy && clip(body, MAX_TEXT),
    ...remarks.map(({ key, value }) => `${key}: ${clip(value, MAX_TEXT)}`),
    ...summaries.flatMap((summary) => describeSummary(summary, subject, isFile ? commit.files : undefined)),
    writers !== undefined &&
      `Of the lines asked about: ${credited.join(', ') || "no agent's edit accounts for any"}.`,
  ]);
}

function describeSummary(summary: WhySummary, subject: string, files: string[] | undefined): string[] {
  const { title, file, at, sections } = summary;
  const told = sections
    .filter(({ heading, text }) => !heading.startsWith('Changed by') && text !== title)
    .map(({ heading, text }) => `${heading || 'Why'}: ${clip(text.replace(/^- /gm, ''), MAX_TEXT)}`);
  const place = file ? `${at ? `${at.slice(0, 7)}:` : ''}${file}` : "Chronicle's note";
  const share = describeAgentShare(summary, files);
  const lines = [...told, dim(`Summary: ${place}${share && ` (${share})`}`)];
  return title === subject ? lines : [`From "${clip(title, 200)}":`, ...lines.map((line) => `  ${line}`)];
}

function describeAgentShare(
  { lines, attribution = [], model }: WhySummary,
  files: string[] | undefined,
): string {
  const row = attribution.find(({ file }) => files?.includes(file));
  const { added = 0, agent = 0 } = row
    ? { added: fromRanges(row.added).length, agent: countAgentLines(row) }
    : (lines ?? {});
  return added > 0
    ? `${model || 'the agent'} wrote ${agent} of ${formatCount(added, 'added line')}${row ? ' in this file' : ''}`
    : '';
}
