import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { makeTemporaryFolder, removeScratch, removeTemporary } from '../../base/project/remove';
import { renamePatiently, scratchBeside } from '../../base/util/files';
import type { Entry } from '../../core/entries/entry';
import { subagentTranscript } from '../../core/transcripts/claude-code/locate';
import { readClaudeSession } from '../../core/transcripts/claude-code/read';
import type { Session } from '../../core/transcripts/session';
import type { Json } from '../../core/transcripts/values';
import { sessionOfLines } from './events';
import { type Kept, parseNote } from './note';
import { readPieces, requireWhole } from './pieces';
import { readLines, readTree, type Tree } from './tree';

/** Far more than the lines of a hundred squashed commits take. */
const MAX_NOTE_BYTES = 16 * 1024 * 1024;

/** The keys by which a summary's notes are found. */
export type SummaryKeys = Pick<Entry, 'id' | 'commit' | 'sessions'>;

/**
 * Reads the sessions kept for a commit, oldest first, with this work tree's paths. If the commit was
 * rewritten elsewhere or squash-merged, they are found through its summary.
 */
export function keptSessions(project: Project, sha: string, summary?: SummaryKeys): Session[] {
  const tree = readTree(project.root);
  return findKept(project.root, tree, sha, summary).map((kept) => readKept(project.root, tree, kept));
}

/** Finds one note line for each of the commit's sessions, oldest first. */
export function findKept(root: string, tree: Tree, sha: string, summary?: SummaryKeys): Kept[] {
  const found = new Map<string, Kept>();
  const take = (lines: Kept[]): void => {
    for (const kept of lines.toSorted((a, b) => b.until - a.until))
      if (!found.has(kept.session)) found.set(kept.session, kept);
  };
  const on = (commits: string[]): Kept[] => {
    const notes = commits.flatMap((commit) => tree.notes.get(commit) ?? []);
    const readable = notes.filter(({ bytes }) => bytes <= MAX_NOTE_BYTES);
    return Array.from(readLines(root, readable), parseNote).flat();
  };
  take(on([sha]));
  if (summary && (found.size === 0 || summary.sessions.some((id) => !found.has(id)))) {
    const all = on([...tree.notes.keys()]);
    take(all.filter((kept) => kept.summary === summary.id || kept.commit === summary.commit));
    // These were kept for another commit of the same session, so they may end earlier or later.
    take(all.filter((kept) => summary.sessions.includes(kept.session)));
  }
  return [...found.values()].sort((a, b) => a.until - b.until);
}

export function readKept(root: string, tree: Tree, kept: Kept): Session {
  requireWhole(tree, kept);
  if (kept.form === 'events') return sessionOfLines(kept, readPieces(root, tree, kept.pieces), root);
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
export function writeTranscript(file: string, kept: Kept, read: (pieces: string[]) => Iterable<Json>): void {
  for (const [name, pieces] of Object.entries(kept.subagents ?? {}))
    writeRecords(subagentTranscript(file, name), read(pieces));
  writeRecords(file, read(kept.pieces));
}

/** Writes a file atomically, one record at a time, unless it already exists. */
export function writeRecords(file: string, records: Iterable<Json>): void {
  if (fs.existsSync(file)) return;
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const scratch = scratchBeside(file);
  const fd = fs.openSync(scratch, 'wx', 0o600);
  try {
    try {
      for (const record of records) fs.writeFileSync(fd, `${JSON.stringify(record)}\n`);
    } finally {
      fs.closeSync(fd);
    }
    renamePatiently(scratch, file);
  } finally {
    removeScratch(scratch);
  }
}
