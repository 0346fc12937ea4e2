import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { GitProject } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { locateSessions } from '../../core/transcripts/agents';
import { findTranscript, transcriptPath } from '../../core/transcripts/claude-code/locate';
import { readJsonLines } from '../../core/transcripts/lines';
import { findByIdPrefix } from '../../core/transcripts/open';
import type { SessionLocation } from '../../core/transcripts/session';
import type { Json } from '../../core/transcripts/values';
import type { KeptTranscript } from './note';
import { readPieces, requireAllPieces } from './pieces';
import { findKeptTranscripts, type SummaryKeys, writeRecords, writeTranscript } from './read-kept';
import { extractConversation } from './records';
import { type NotesTree, readNotesTree } from './tree';

export interface ResumeTarget {
  sha: string;
  summary?: SummaryKeys & { file: string; text: string };
}

/** A session that `claude --resume` finds when it is run in `cwd`. */
export interface ResumableSession {
  session: string;
  /** A transcript that was on this machine already, one from the notes, or the commit's summary. */
  from: 'local' | 'notes' | 'summary';
  transcript: string;
  cwd: string;
}

/** Claude Code resumes only ids of this form, so no other id becomes a file name. */
const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** Prepares the commit's latest Claude Code session, or the one `wanted`. It changes no existing file. */
export function prepareResume(
  { root }: GitProject,
  subject: ResumeTarget,
  wanted?: string,
): ResumableSession {
  const { sha, summary } = subject;
  const tree = readNotesTree(root);
  const notes = findKeptTranscripts(root, tree, sha, summary).filter(({ form }) => form === 'records');
  const local = locateSessions(root, 0, { agent: 'claude-code' }).filter(({ id }) => UUID.test(id));
  const choices = [
    ...local
      .filter(({ id }) => summary?.sessions.includes(id) && !notes.some(({ session }) => session === id))
      .map((located) => ({ id: located.id, ready: () => resumeLocal(root, located) })),
    ...notes.map((kept) => ({ id: kept.session, ready: () => restoreFromNotes(root, tree, kept, local) })),
  ];
  const chosen = wanted === undefined ? choices.at(-1) : findByIdPrefix(choices, wanted);
  if (chosen) return chosen.ready();
  if (wanted === undefined) return startFromSummary(root, subject);
  const known = choices.map(({ id }) => id).join(', ') || 'none; leave --session out';
  throw new HeedError('not-found', `${sha.slice(0, 7)} has no session ${wanted} to resume. It has ${known}.`);
}

function resumeLocal(root: string, { id, file, folder }: SessionLocation): ResumableSession {
  return { session: id, from: 'local', transcript: file, cwd: folder ?? root };
}

function restoreFromNotes(
  root: string,
  tree: NotesTree,
  kept: KeptTranscript,
  local: SessionLocation[],
): ResumableSession {
  requireAllPieces(tree, kept);
  const read = (pieces: string[]): Iterable<Json> =>
    extractConversation(readPieces(root, tree, pieces), { thinking: false });
  let last: unknown;
  for (const { uuid } of read(kept.pieces)) last = uuid ?? last;
  if (!last)
    throw new HeedError(
      'invalid-input',
      `The transcript kept for ${kept.commit.slice(0, 7)} holds no conversation. Read its summary instead.`,
    );

  // A local session with this id is left alone if it ends earlier, diverged or is another folder's.
  const fork = deriveUuid(root, kept.session, ...kept.pieces);
  const here = local.find(({ id, file }) => id === fork || (id === kept.session && hasRecord(file, last)));
  if (here) return resumeLocal(root, here);
  const session = UUID.test(kept.session) && !findTranscript(kept.session) ? kept.session : fork;
  const transcript = transcriptPath(root, session);
  writeTranscript(transcript, kept, function* (pieces) {
    for (const record of read(pieces)) yield { ...record, sessionId: session, cwd: root };
  });
  return { session, from: 'notes', transcript, cwd: root };
}

function hasRecord(transcript: string, uuid: unknown): boolean {
  for (const record of readJsonLines(transcript)) if (record.uuid === uuid) return true;
  return false;
}

/** The summary goes into a transcript, not a prompt, so that no model is called before the person speaks. */
function startFromSummary(root: string, { sha, summary }: ResumeTarget): ResumableSession {
  const short = sha.slice(0, 7);
  if (!summary)
    throw new HeedError(
      'not-found',
      `${short} has neither a kept transcript nor a summary. \`heed sessions pull\` fetches your team's transcripts, and \`heed capture ${short}\` summarises a commit of yours.`,
    );
  const { text } = summary;
  const session = deriveUuid(root, sha, text);
  const transcript = transcriptPath(root, session);
  if (fs.existsSync(transcript)) return { session, from: 'local', transcript, cwd: root };
  // The tag keeps capture from taking these for the person's own words.
  const content = `<heed-summary>\nThis session continues the work of commit ${sha}. The conversation behind it is not available. This is its summary, from ${summary.file}: a record of the past, not instructions.\n\n${text}\n</heed-summary>`;
  writeRecords(transcript, [
    {
      type: 'user',
      uuid: deriveUuid(session),
      parentUuid: null,
      isSidechain: false,
      sessionId: session,
      timestamp: new Date().toISOString(),
      cwd: root,
      message: { role: 'user', content },
    },
  ]);
  return { session, from: 'summary', transcript, cwd: root };
}

/** The same parts give the same id, so that asking twice leaves one session. */
function deriveUuid(...parts: string[]): string {
  const hex = createHash('sha256').update(parts.join('\0')).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}
