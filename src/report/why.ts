import { addTo } from '../base/util/collections';
import { replaceFences, unwrapFence } from '../base/util/fences';
import { clip, formatCount, oneLine } from '../base/util/text';
import { citeEntry } from '../core/entries/entry';
import { countAgentLines, fromRanges, toRanges } from '../core/history/line-marks';
import { formatLabel } from '../core/search/label';
import type { WhyLine } from '../features/why/line-rows';
import type { Migration } from '../features/why/migrations';
import type { WhyAnswer, WhyCommit, WhyEntry, WhySummary } from '../features/why/why';
import { bold, dim } from './style';
import { formatTable, joinPresent } from './text';

/** Without --limit, text shows this many entries and this many commits. `--json` has them all. */
export const DEFAULT_WHY_LIMIT = 15;

const MAX_TEXT = 600;
const MAX_RANGES = 60;

/** On one line, a block of code reads better as inline code. */
const inlineCode = (text: string): string =>
  replaceFences(text, (lines) => `\`${unwrapFence(lines.join('\n'))}\``);

/** `describeLines` words the rows of `--lines`, which come first. */
export function describeWhy(answer: WhyAnswer, describeLines = describeEachLine): string {
  const { target, entries, commits, lines = [], migrations = [], total, notes } = answer;
  const isFile = target.type === 'file' || target.type === 'lines';
  const more = (shown: number, all: number, noun: string): string[] =>
    all > shown ? [`${formatCount(all - shown, `more ${noun}`)}; a higher limit shows them.`] : [];
  return [
    ...(entries.length + commits.length + lines.length + migrations.length === 0
      ? ['No wisdom and no commit matches.']
      : []),
    ...(lines.length > 0 ? [describeLines(lines)] : []),
    ...entries.map(describeEntry),
    ...more(entries.length, total.entries, 'entry'),
    ...(migrations.length > 0 ? [describeMigrations(migrations)] : []),
    ...commits.map((commit) => describeCommit(commit, isFile)),
    ...more(commits.length, total.commits, 'commit'),
    ...notes,
  ].join('\n\n');
}

function describeEachLine(lines: WhyLine[]): string {
  const digits = String(lines.at(-1)?.line).length;
  return formatTable(
    lines.map((row) => [
      row.commit?.slice(0, 7) ?? '',
      clip(nameWriter(row), 32),
      dim(clip(row.reason ?? '', 48)),
      `${String(row.line).padStart(digits)}  ${row.text}`,
    ]),
  );
}

/** For a reader who has the file open: the lines of each commit and writer together, without their text. */
export function describeLineRanges(lines: WhyLine[]): string {
  const groups = new Map<string, number[]>();
  for (const row of lines) {
    const origin = joinPresent(' ', [row.commit?.slice(0, 7), nameWriter(row)]);
    addTo(groups, joinPresent(': ', [origin, clip(row.reason ?? '', 160)]), row.line);
  }
  const rows = Array.from(groups, ([origin, numbers]) => `${toRanges(numbers)} ${origin}`);
  const more = rows.length > MAX_RANGES && `${rows.length - MAX_RANGES} more; ask for file:first-last.`;
  return joinPresent('\n', [...rows.slice(0, MAX_RANGES), more]);
}

function nameWriter({ author, agent, possibleAgents }: WhyLine): string {
  return agent ?? (author === null ? 'not committed' : [author, ...possibleAgents].join(' or '));
}

function describeMigrations(migrations: Migration[]): string {
  const rows = migrations.map(
    ({ file, line, text, commit }) =>
      `${commit?.slice(0, 7) ?? 'not committed:'} ${file}:${line}\n    ${dim(text)}`,
  );
  return [bold('Migrations'), ...rows].join('\n  ');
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
