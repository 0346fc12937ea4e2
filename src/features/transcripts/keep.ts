/* Keeps the redacted transcripts behind each commit in git notes, so that they can be shared and resumed. */
import fs from 'node:fs';
import path from 'node:path';
import { loadSafeConfig } from '../../base/config/load';
import { findOnHead } from '../../base/git/commits';
import { noteFailure } from '../../base/project/health';
import { leaveNotice } from '../../base/project/notices';
import { clonePath, type GitProject, isOptedIn } from '../../base/project/project';
import { pruneFolder } from '../../base/project/prune';
import { removeOwnPath } from '../../base/project/remove';
import { redactSecrets } from '../../base/redact/redact';
import { unique } from '../../base/util/collections';
import { errorMessage } from '../../base/util/errors';
import { safeName } from '../../base/util/files';
import { withLock } from '../../base/util/lock';
import { readSession } from '../../core/transcripts/agents';
import { findTranscript, listSubagentTranscripts } from '../../core/transcripts/claude-code/locate';
import { nameStem } from '../../core/transcripts/search';
import { asString, type Json } from '../../core/transcripts/values';
import { createRecordCleaner } from './clean';
import { sessionToLines } from './events';
import { type KeptTranscript, listPieces } from './note';
import { storePieces, TooLargeError } from './pieces';
import { finishJob, isQueued, listQueuedJobs, queueFolder, type TranscriptJob } from './queue';
import { extractConversation, readRecordsUntil } from './records';
import { followRewrites } from './rewrites';
import { changeNotesTree, commitNotes, extendNote, readNoteLines } from './tree';

const WAIT_MS = 5 * 60_000;

type StoreStreams = (streams: Iterable<Json>[]) => string[][];
type StoredSession = Pick<KeptTranscript, 'form' | 'pieces' | 'subagents' | 'model' | 'untimed'>;

/** Writes the notes that capture has queued, and returns any problems. Failed jobs wait for the next run. */
export function keepQueuedTranscripts(project: GitProject): string[] {
  const problems: string[] = [];
  pruneFolder(project, queueFolder(project));
  for (const job of listQueuedJobs(project)) {
    const report = (cause: string): void =>
      void problems.push(redactSecrets(`The transcript of ${job.commit.slice(0, 7)} ${cause}`));
    withLock(clonePath(project, 'transcripts.lock'), WAIT_MS, () => {
      if (!isQueued(project, job)) return;
      try {
        if (isOptedIn(project) && loadSafeConfig(project).transcripts !== 'off')
          keepTranscripts(project, job, report);
        finishJob(project, job);
      } catch (error) {
        report(`is not kept yet. ${errorMessage(error)}`);
      }
    });
  }
  for (const problem of problems.slice(0, 1)) {
    noteFailure(project, 'capture', problem);
    leaveNotice(project, 'transcripts', problem);
  }
  return problems;
}

function keepTranscripts(project: GitProject, job: TranscriptJob, report: (cause: string) => void): void {
  const { root } = project;
  const { commit, summary, replaces } = job;
  const kept = job.sessions.flatMap(({ located, until }): KeptTranscript[] => {
    const file = located.agent === 'claude-code' ? findTranscript(located.id, located.file) : located.file;
    if (!file || !fs.existsSync(file)) {
      report(`is not kept: ${located.file} is gone.`);
      return [];
    }
    const stored = storeSession(project, { located: { ...located, file }, until }, report);
    const { agent, id: session } = located;
    return stored ? [{ format: 1, agent, session, commit, summary, until, ...stored }] : [];
  });
  followRewrites(root);
  // git copies only the notes that were there when it rewrote the commit.
  const commits = unique([commit, findOnHead(root, commit) ?? commit]);
  changeNotesTree(root, (tree) => {
    const inherited = replaces ? readNoteLines(root, tree, replaces) : [];
    const lines = [...inherited, ...kept.map((one) => JSON.stringify(one))];
    const notes = new Map(commits.flatMap((sha) => extendNote(root, tree, sha, lines)));
    const pieces = unique(kept.flatMap(listPieces)).filter((id) => !tree.pieces.has(id));
    if (notes.size + pieces.length > 0)
      commitNotes(root, tree, { notes, pieces }, `Keep the transcripts of ${commit}`);
  });
}

/** Stores a session in the fullest form that fits the size limit. */
function storeSession(
  project: GitProject,
  { located, until }: TranscriptJob['sessions'][number],
  report: (cause: string) => void,
): StoredSession | undefined {
  const clean = createRecordCleaner(project);
  const scratch = path.join(queueFolder(project), 'pieces');
  const store: StoreStreams = (streams) => storePieces(project.root, scratch, streams, clean);
  fs.mkdirSync(scratch, { recursive: true });
  try {
    if (located.agent === 'claude-code') {
      const records = ifItFits(() => storeRecords(store, located.file, until));
      if (records) return records;
    }
    const session = readSession(located);
    const [pieces] = ifItFits(() => store([sessionToLines(session, until)])) ?? [];
    if (!pieces) report('is larger than 64 MB, and is not kept.');
    else if (located.agent === 'claude-code')
      report('is larger than 64 MB, so only its prompts, replies, edits and commands are kept.');
    const model = asString(clean({ model: session.model }).model).slice(0, 200) || undefined;
    return pieces && { form: 'events', model, untimed: session.untimed, pieces };
  } finally {
    removeOwnPath(project, scratch);
  }
}

function storeRecords(store: StoreStreams, transcript: string, until: number): StoredSession {
  const others = listSubagentTranscripts(transcript);
  const [pieces = [], ...rest] = store(
    [transcript, ...others].map((file) =>
      extractConversation(readRecordsUntil(file, until), { thinking: true }),
    ),
  );
  const subagents = others.flatMap((file, i) =>
    rest[i]?.length ? [[safeName(nameStem(file).replace(/^agent-/, '')), rest[i]]] : [],
  );
  return {
    form: 'records',
    pieces,
    ...(subagents.length > 0 && { subagents: Object.fromEntries(subagents) }),
  };
}

function ifItFits<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof TooLargeError) return undefined;
    throw error;
  }
}
