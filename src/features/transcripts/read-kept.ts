import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { makeTemporaryFolder, removeScratch, removeTemporary } from '../../base/project/remove';
import { renameWithRetry, scratchPathBeside } from '../../base/util/files';
import type { Entry } from '../../core/entries/entry';
import { findSubagentTranscript } from '../../core/transcripts/claude-code/locate';
import { readClaudeSession } from '../../core/transcripts/claude-code/read';
import type { Session } from '../../core/transcripts/session';
import type { Json } from '../../core/transcripts/values';
import { linesToSession } from './events';
import { type KeptTranscript, parseNote } from './note';
import { readPieces, requireAllPieces } from './pieces';
import { type NotesTree, readBlobLines, readNotesTree } from './tree';

/** Far more than the lines of a hundred squashed commits take. */
export const MAX_NOTE_BYTES = 16 * 1024 * 1024;

/** The keys by which a summary's notes are found. */
export type SummaryKeys = Pick<Entry, 'id' | 'commit' | 'sessions'>;

/**
 * Reads the sessions kept for a commit, oldest first, with this work tree's paths. If the commit was
 * rewritten elsewhere or squash-merged, they are found through its summary.
 */
export function readKeptSessions(project: Project, sha: string, summary?: SummaryKeys): Session[] {
  const tree = readNotesTree(project.root);
  return findKeptTranscripts(project.root, tree, sha, summary).map((kept) =>
    readKeptSession(project.root, tree, kept),
  );
}

/** Finds one note line for each of the commit's sessions, oldest first. */
export function findKeptTranscripts(
  root: string,
  tree: NotesTree,
  sha: string,
  summary?: SummaryKeys,
): KeptTranscript[] {
  const found = new Map<string, KeptTranscript>();
  const take = (lines: KeptTranscript[]): void => {
    for (const kept of lines.toSorted((a, b) => b.until - a.until))
      if (!found.has(kept.session)) found.set(kept.session, kept);
  };
  const on = (commits: string[]): KeptTranscript[] => listKeptTranscripts(root, tree, commits);
  take(on([sha]));
  if (summary && (found.size === 0 || summary.sessions.some((id) => !found.has(id)))) {
    const all = on([...tree.notes.keys()]);
    take(all.filter((kept) => kept.summary === summary.id || kept.commit === summary.commit));
    // These were kept for another commit of the same session, so they may end earlier or later.
    take(all.filter((kept) => summary.sessions.includes(kept.session)));
  }
  return [...found.values()].sort((a, b) => a.until - b.until);
}

/** Lists every line of these commits' notes. A session has one for each commit that it is kept for. */
export function listKeptTranscripts(root: string, tree: NotesTree, commits: string[]): KeptTranscript[] {
  const notes = commits.flatMap((commit) => tree.notes.get(commit) ?? []);
  const readable = notes.filter(({ bytes }) => bytes <= MAX_NOTE_BYTES);
  return Array.from(readBlobLines(root, readable), parseNote).flat();
}

export function readKeptSession(root: string, tree: NotesTree, kept: KeptTranscript): Session {
  requireAllPieces(tree, kept);
  if (kept.form === 'events') return linesToSession(kept, readPieces(root, tree, kept.pieces), root);
  const folder = makeTemporaryFolder(path.join(os.tmpdir(), 'heed-kept-'));
  try {
    const file = path.join(folder, 'session.jsonl');
    writeTranscript(file, kept, (pieces) => readPieces(root, tree, pieces));
    return { ...readClaudeSession(file), id: kept.session };
  } finally {
    removeTemporary(folder);
  }
}

/** Lays the files out as Claude Code does. The main file is written last, so it shows that all are there. */
export function writeTranscript(
  file: string,
  kept: KeptTranscript,
  read: (pieces: string[]) => Iterable<Json>,
): void {
  for (const [name, pieces] of Object.entries(kept.subagents ?? {}))
    writeRecords(findSubagentTranscript(file, name), read(pieces));
  writeRecords(file, read(kept.pieces));
}

/** Writes a file atomically, one record at a time, unless it already exists. */
export function writeRecords(file: string, records: Iterable<Json>): void {
  if (fs.existsSync(file)) return;
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const scratch = scratchPathBeside(file);
  const fd = fs.openSync(scratch, 'wx', 0o600);
  try {
    try {
      for (const record of records) fs.writeFileSync(fd, `${JSON.stringify(record)}\n`);
    } finally {
      fs.closeSync(fd);
    }
    renameWithRetry(scratch, file);
  } finally {
    removeScratch(scratch);
  }
}
