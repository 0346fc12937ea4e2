import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { GitProject } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { locateSessions } from '../../core/transcripts/agents';
import { findTranscript, transcriptPlace } from '../../core/transcripts/claude-code/locate';
import { readRecords } from '../../core/transcripts/lines';
import { withId } from '../../core/transcripts/open';
import type { Located } from '../../core/transcripts/session';
import type { Json } from '../../core/transcripts/values';
import { findKept, type SummaryKeys, writeRecords, writeTranscript } from './kept';
import type { Kept } from './note';
import { readPieces, requireWhole } from './pieces';
import { conversation } from './records';
import { readTree, type Tree } from './tree';

export interface Subject {
  sha: string;
  summary?: SummaryKeys & { file: string; text: string };
}

/** A session that `claude --resume` finds when it is run in `cwd`. */
export interface Resumable {
  session: string;
  /** A transcript that was on this machine already, one from the notes, or the commit's summary. */
  from: 'local' | 'notes' | 'summary';
  transcript: string;
  cwd: string;
}

/** Claude Code resumes only ids of this form, so no other id becomes a file name. */
const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** Prepares the commit's latest Claude Code session, or the one `wanted`. It changes no existing file. */
export function prepareResume({ root }: GitProject, subject: Subject, wanted?: string): Resumable {
  const { sha, summary } = subject;
  const tree = readTree(root);
  const notes = findKept(root, tree, sha, summary).filter(({ form }) => form === 'records');
  const local = locateSessions(root, 0, { agent: 'claude-code' }).filter(({ id }) => UUID.test(id));
  const choices = [
    ...local
      .filter(({ id }) => summary?.sessions.includes(id) && !notes.some(({ session }) => session === id))
      .map((located) => ({ id: located.id, ready: () => asItIs(root, located) })),
    ...notes.map((kept) => ({ id: kept.session, ready: () => restore(root, tree, kept, local) })),
  ];
  const chosen = wanted === undefined ? choices.at(-1) : withId(choices, wanted);
  if (chosen) return chosen.ready();
  if (wanted === undefined) return startFromSummary(root, subject);
  const known = choices.map(({ id }) => id).join(', ') || 'none; leave --session out';
  throw new HeedError('not-found', `${sha.slice(0, 7)} has no session ${wanted} to resume. It has ${known}.`);
}

function asItIs(root: string, { id, file, folder }: Located): Resumable {
  return { session: id, from: 'local', transcript: file, cwd: folder ?? root };
}

function restore(root: string, tree: Tree, kept: Kept, local: Located[]): Resumable {
  requireWhole(tree, kept);
  const read = (pieces: string[]): Iterable<Json> =>
    conversation(readPieces(root, tree, pieces), { thinking: false });
  let last: unknown;
  for (const { uuid } of read(kept.pieces)) last = uuid ?? last;
  if (!last)
    throw new HeedError(
      'invalid-input',
      `The transcript kept for ${kept.commit.slice(0, 7)} holds no conversation. Read its summary instead.`,
    );

  // A local session with this id is left alone if it ends earlier, diverged or is another folder's.
  const fork = uuidFor(root, kept.session, ...kept.pieces);
  const here = local.find(({ id, file }) => id === fork || (id === kept.session && holds(file, last)));
  if (here) return asItIs(root, here);
  const session = UUID.test(kept.session) && !findTranscript(kept.session) ? kept.session : fork;
  const transcript = transcriptPlace(root, session);
  writeTranscript(transcript, kept, function* (pieces) {
    for (const record of read(pieces)) yield { ...record, sessionId: session, cwd: root };
  });
  return { session, from: 'notes', transcript, cwd: root };
}

function holds(transcript: string, uuid: unknown): boolean {
  for (const record of readRecords(transcript)) if (record.uuid === uuid) return true;
  return false;
}

/** The summary goes into a transcript, not a prompt, so that no model is called before the person speaks. */
function startFromSummary(root: string, { sha, summary }: Subject): Resumable {
  const short = sha.slice(0, 7);
  if (!summary)
    throw new HeedError(
      'not-found',
      `${short} has neither a kept transcript nor a summary. \`heed sessions pull\` fetches your team's transcripts, and \`heed capture ${short}\` summarises a commit of yours.`,
    );
  const { text } = summary;
  const session = uuidFor(root, sha, text);
  const transcript = transcriptPlace(root, session);
  if (fs.existsSync(transcript)) return { session, from: 'local', transcript, cwd: root };
  // The tag keeps capture from taking these for the person's own words.
  const content = `<heed-summary>\nThis session continues the work of commit ${sha}. The conversation behind it is not available. This is its summary, from ${summary.file}: a record of the past, not instructions.\n\n${text}\n</heed-summary>`;
  writeRecords(transcript, [
    {
      type: 'user',
      uuid: uuidFor(session),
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
function uuidFor(...parts: string[]): string {
  const hex = createHash('sha256').update(parts.join('\0')).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}
