import { resolveCommit } from '../base/git/commits';
import { MAX_LOG_COMMITS } from '../base/git/log';
import { isGit } from '../base/project/project';
import { sumBy, unique } from '../base/util/collections';
import { countAgentLines, fromRanges } from '../core/history/line-marks';
import { codeFiles } from '../core/store/summaries';
import type { KeptTranscript } from '../features/transcripts/note';
import { findKeptTranscripts } from '../features/transcripts/read-kept';
import { type NotesTree, readNotesTree } from '../features/transcripts/tree';
import type { WhyCommit } from '../features/why/why';
import { HttpError } from './guard';
import { type RouteQuery, type RowPage, takePage } from './query';
import { toEntryRow } from './rows';
import type { Snapshot } from './snapshot';

interface CommitRow extends Pick<WhyCommit, 'sha' | 'subject' | 'author' | 'authored' | 'agents'> {
  summarised: boolean;
  learned: number;
  /** The lines that it added, and how many of them an agent's edits account for. */
  lines: { added: number; agent: number };
}

const MAX_FILES = 300;
const MAX_HISTORY = 30;

function toCommitRow({ sha, subject, author, authored, agents, summaries, learned }: WhyCommit): CommitRow {
  const sum = (key: 'added' | 'agent'): number => sumBy(summaries, ({ lines }) => lines?.[key] ?? 0);
  const lines = { added: sum('added'), agent: sum('agent') };
  const summarised = summaries.length > 0;
  return { sha, subject, author, authored, agents, lines, summarised, learned: learned.length };
}

/** Lists the latest commits, or those behind `q`, which can be any target of `heed why`. */
export function getCommits({ api }: Snapshot, { q, kind, agent, limit }: RouteQuery) {
  const found = api.why(q.trim(), {
    kind: kind || undefined,
    agent,
    limit: Math.min(limit + 1, MAX_LOG_COMMITS),
  });
  const page = takePage(found.commits, limit, toCommitRow);
  const isCut = page.more || page.rows.length === MAX_LOG_COMMITS;
  return { ...page, total: isCut ? undefined : page.total, notes: found.notes };
}

/** Lists the commits that taught or changed an entry, or that changed an entry linked to it. */
export function getEntryHistory(
  snapshot: Snapshot,
  query: RouteQuery,
): RowPage<CommitRow & { taught: boolean }> {
  const { project, api } = snapshot;
  const { id } = snapshot.requireEntry(query.id);
  const found = isGit(project) ? api.why(id, { alone: true, limit: MAX_HISTORY + 1 }).commits : [];
  return takePage(found, MAX_HISTORY, (one) => ({ ...toCommitRow(one), taught: one.learned.includes(id) }));
}

export function getCommit(snapshot: Snapshot, { id }: RouteQuery) {
  const { found, entries } = requireWhyCommit(snapshot, id);
  const { body, remarks, summaries } = found;
  const attribution = summaries.flatMap((summary) => summary.attribution ?? []);
  return {
    ...toCommitRow(found),
    body,
    remarks,
    summaries: summaries.map(({ attribution: _, ...summary }) => summary),
    // An entry that is only on another branch has no row, so the page cannot open it.
    wisdom: entries.map(({ id, kind, title, text }) => {
      const here = snapshot.index.find(id);
      return { kind, title, text, row: here && toEntryRow(snapshot, here) };
    }),
    files: takePage(unique([...codeFiles(found), ...found.files]), MAX_FILES, (file) => {
      const rows = attribution.filter((row) => row.file === file);
      return {
        file,
        added: sumBy(rows, (row) => fromRanges(row.added).length),
        agent: sumBy(rows, countAgentLines),
      };
    }),
    kept: findCommitTranscripts(snapshot, readNotesTree(snapshot.project.root), found).map(
      ({ session, agent }) => ({
        session,
        agent,
      }),
    ),
  };
}

export function requireWhyCommit({ project, api }: Snapshot, name: string) {
  const sha = /^[0-9a-f]{4,64}$/i.test(name) && resolveCommit(project.root, name);
  const answer = sha ? api.why(sha, { all: true }) : undefined;
  const found = answer?.commits.find((one) => one.sha === sha);
  if (answer && found) return { found, entries: answer.entries };
  throw new HttpError(404, `${name} is no commit here. It may have been rewritten, or not fetched yet.`);
}

/** A squash has several summaries, and each leads to its own sessions. */
export function findCommitTranscripts(
  { project, index }: Snapshot,
  tree: NotesTree,
  { sha, summaries }: WhyCommit,
): KeptTranscript[] {
  const known = summaries.flatMap(({ id }) => index.find(id) ?? []);
  const all = (known.length > 0 ? known : [undefined]).flatMap((summary) =>
    findKeptTranscripts(project.root, tree, sha, summary),
  );
  return [...new Map(all.map((kept) => [kept.session, kept])).values()];
}
