import { createHash } from 'node:crypto';
import { readAddedLines } from '../../base/git/diff';
import { MAX_LOG_COMMITS, readGitLog } from '../../base/git/log';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { VERSION } from '../../base/util/plugin';
import type { FileAttribution } from '../../core/entries/entry';
import { EntryLibrary, type EntryOnAnyBranch, explainRange } from '../../core/history/library';
import { findLineWriters, findRuns, fromRanges } from '../../core/history/line-marks';
import type { Index } from '../../core/index/reader';

/** A record of Agent Trace 0.1.0, https://agent-trace.dev. */
export interface TraceRecord {
  version: string;
  id: string;
  timestamp: string;
  vcs: { type: 'git'; revision: string };
  tool: { name: string; version: string };
  files: { path: string; conversations: Conversation[] }[];
  metadata: { heed: Record<string, unknown> };
}

interface Conversation {
  contributor: { type: 'ai' | 'unknown'; model_id?: string };
  ranges: { start_line: number; end_line: number }[];
}

/** The format wants `provider/model`. Transcripts give the model alone. */
const PROVIDERS: [string, RegExp][] = [
  ['anthropic', /^claude-/],
  ['openai', /^(?:gpt-|o\d|codex-)/],
  ['google', /^gemini-/],
];

/** One record for each summary with attribution, oldest first. With no range, of the latest commits. */
export function exportAgentTrace(project: Project, index: Index, range?: string): TraceRecord[] {
  const commits =
    range === undefined
      ? new EntryLibrary(project, index).explain(
          readGitLog(project.root, [`-${MAX_LOG_COMMITS}`, 'HEAD', '--']),
        )
      : explainRange(project, index, range).commits;
  const records = commits
    .toReversed()
    .flatMap(({ sha, summaries }) =>
      summaries.flatMap(({ summary, via }) => (via === 'fixup' ? [] : toTraceRecords(project, summary, sha))),
    );
  return [...new Map(records.map((record) => [record.id, record])).values()];
}

function toTraceRecords({ root }: Project, summary: EntryOnAnyBranch, sha: string): TraceRecord[] {
  const { id, authored, commit, sessions, work } = summary;
  const rows = work?.attribution.filter(({ added }) => added) ?? [];
  if (!work || rows.length === 0 || Number.isNaN(Date.parse(authored))) return [];
  const names = rows.flatMap(({ file, renamedFrom = file }) => [file, renamedFrom]);
  const now = sha === commit ? undefined : readAddedLines(root, [sha], unique(names)).get(sha);
  // Line numbers refer to the current commit only if it adds the same lines. Otherwise, to the original.
  const isSame = now && rows.every((row) => findLineWriters(row, now.get(row.file) ?? []));
  const numbersOf = ({ file, added }: FileAttribution): number[] =>
    isSame ? (now.get(file) ?? []).map(({ number }) => number) : fromRanges(added);
  const revision = isSame ? sha : commit;
  const { agent, model, tokens, subagents } = work;
  return [
    {
      version: '0.1.0',
      id: deriveUuid(`${id} ${revision}`),
      timestamp: new Date(authored).toISOString(),
      vcs: { type: 'git', revision },
      tool: { name: 'heed', version: VERSION },
      files: rows.map((row) => ({ path: row.file, conversations: groupByWriter(row, numbersOf(row)) })),
      metadata: { heed: { summary: id, landed_in: sha, agent, model, sessions, tokens, subagents } },
    },
  ];
}

/** `numbers` are those of the row's added lines, in the revision that the record is about. */
function groupByWriter(row: FileAttribution, numbers: number[]): Conversation[] {
  const recorded = fromRanges(row.added);
  const writers = new Map(
    Object.entries(row.by ?? {}).flatMap(([by, ranges]) => fromRanges(ranges).map((n) => [n, by] as const)),
  );
  return unique(recorded.map((number) => writers.get(number))).map((by) => ({
    contributor: by === undefined ? { type: 'unknown' } : { type: 'ai', model_id: modelId(by) },
    ranges: findRuns(numbers.filter((_, i) => writers.get(recorded[i] ?? 0) === by)).map(
      ([start_line, end_line]) => ({ start_line, end_line }),
    ),
  }));
}

function modelId(by: string): string | undefined {
  const model = by.split('/').slice(1).join('/');
  const provider = PROVIDERS.find(([, start]) => start.test(model))?.[0];
  return (provider ? `${provider}/${model}` : model).slice(0, 250) || undefined;
}

/** Derives a UUID from a name, so that a second export equals the first. */
function deriveUuid(name: string): string {
  const hex = createHash('sha1').update(name).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-5$3-8$4-$5');
}
