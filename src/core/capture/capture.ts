/* Turns each new commit, and the agent sessions behind it, into a summary and drafts. */

import fs from 'node:fs';
import path from 'node:path';
import { findAllOnHead, readCommit, resolveCommit } from '../../base/git/commits';
import { reflogStamp } from '../../base/git/reflog';
import { operationInProgress } from '../../base/git/work-tree';
import { noteSuccess } from '../../base/project/health';
import { clonePath, type GitProject, requireOptedIn, STORE } from '../../base/project/project';
import { KEEP_MS, pruneFolder, pruneState } from '../../base/project/prune';
import { sweepScratch } from '../../base/project/remove';
import { withHookDeadline } from '../../base/util/deadline';
import { HeedError, OutOfTimeError } from '../../base/util/errors';
import { BusyError } from '../../base/util/lock';
import { startDetached } from '../../base/util/plugin';
import { openFreshIndex } from '../index/refresh';
import { limitDrafts } from '../store/drafts';
import { pruneSafetyCopies } from '../store/safety-copies';
import { findSummary, hasNotableMessage, shareAsNotable } from '../store/summaries';
import { locateClaudeSession, locateSessions, readSession } from '../transcripts/agents';
import type { Session } from '../transcripts/session';
import { type DraftedMoment, followUpsFolder } from './ask';
import { BacklogError, CandidateSessions } from './candidates';
import { digestsFolder } from './digests';
import { draftMoments } from './drafting';
import { forgetSighting, noteCaughtUp, sessionsFolder } from './hook-state';
import { ensureProgress, findFirstUnsummarised, LOCK_WAIT_MS, withLedger } from './ledger';
import type { CaptureListener } from './listener';
import { draftMemories } from './memories';
import { noteOrphans } from './orphans';
import { findPendingCommits } from './pending';
import { type CaptureResult, summariseCommit } from './summarise';

/** How long a hook waits for a capture that git's hook has begun, and how many bytes it reads itself. */
const HOOK_LIMITS = { waitMs: 1_000, bytes: 16 * 1024 * 1024 };
const HOOK_DEADLINE_MS = 1_000;

/** Summarises this worktree's new commits. It is safe to repeat, and to run in several processes at once. */
export function captureNew(
  project: GitProject,
  listeners: CaptureListener[],
  { waitMs = LOCK_WAIT_MS, bytes = Number.POSITIVE_INFINITY } = {},
): CaptureResult[] {
  requireOptedIn(project);
  const candidates = new CandidateSessions(project, undefined, bytes);
  const captured = withLedger(project, waitMs, (ledger, save) => {
    // A commit made in the middle of a rebase is lost if the rebase is aborted.
    if (operationInProgress(project) === 'rebase') return [];
    const stamp = reflogStamp(project);
    const run = { project, ledger, candidates, listeners };
    const results: CaptureResult[] = [];
    const waiting = findPendingCommits(project, ledger);
    const onHead = findAllOnHead(
      project.root,
      waiting.map(({ sha }) => sha),
    );
    for (const pending of waiting) {
      // A commit that is not on this branch waits until its branch is checked out again.
      const sha = onHead.get(pending.sha);
      if (!sha) continue;
      const current = { ...pending, sha, isRewritten: sha !== pending.sha };
      if (!(sha in ledger.commits)) results.push(summariseCommit(run, current));
      ledger.commits[pending.sha] ??= ledger.commits[sha] ?? null;
      save();
      forgetSighting(project, pending.sha);
    }
    noteCaughtUp(project, stamp);
    draftMemories(project);
    tidyUp(project);
    return results;
  });
  if (captured.some(({ summary }) => summary)) noteSuccess(project, 'capture');
  for (const listener of listeners) listener.onCaughtUp(project);
  if (captured[0]) noteOrphans(project, captured[0].commit);
  return captured;
}

/** Captures for a hook, and leaves slow work to a background process. Returns true after a commit. */
export function captureInHook(project: GitProject, listeners: CaptureListener[]): boolean {
  try {
    return withHookDeadline(HOOK_DEADLINE_MS, () => captureNew(project, listeners, HOOK_LIMITS)).length > 0;
  } catch (error) {
    if (!(error instanceof BacklogError || error instanceof BusyError || error instanceof OutOfTimeError))
      throw error;
    noteCaughtUp(project, reflogStamp(project));
    startDetached(project.root, ['capture']);
    return true;
  }
}

function tidyUp(project: GitProject): void {
  pruneSafetyCopies(project);
  limitDrafts(project);
  for (const folder of [path.join(project.root, STORE), clonePath(project)]) sweepScratch(folder);
  for (const folder of [sessionsFolder, followUpsFolder, digestsFolder])
    pruneFolder(project, folder(project));
  pruneFolder(project, clonePath(project, 'worktrees'));
  pruneState(project);
}

/** Summarises one commit that the person names, even if it is older than heed's set-up. */
export function captureCommit(
  project: GitProject,
  listeners: CaptureListener[],
  revision: string,
): CaptureResult {
  requireOptedIn(project);
  const sha = resolveCommit(project.root, revision);
  if (!sha)
    throw new HeedError('not-found', `${revision} is no commit here. Give a hash, or a name such as HEAD.`);
  const commit = readCommit(project.root, sha);
  const candidates = new CandidateSessions(project, commit.committedAt - KEEP_MS);
  return withLedger(project, LOCK_WAIT_MS, (ledger, save) => {
    const known = findSummary(project, openFreshIndex(project), commit);
    if (known) {
      // A rebase may since have reworded the message so that it gives a reason.
      const { file } = hasNotableMessage(commit) ? shareAsNotable(project, known) : known;
      return { commit: sha, summary: file, drafts: [] };
    }
    const result = summariseCommit({ project, ledger, candidates, listeners }, { sha });
    save();
    return result;
  });
}

/** Drafts what a running session learned since its last commit. `prompt` is not in its transcript yet. */
export function captureMoments(
  project: GitProject,
  id: string,
  transcript: string,
  prompt: string,
  agent = 'claude-code',
): DraftedMoment[] {
  const located =
    agent === 'claude-code'
      ? fs.existsSync(transcript) && locateClaudeSession(id, transcript)
      : locateSessions(project.root, Date.now() - KEEP_MS, { agent }).find((one) => one.id === id);
  const session: Session = located ? readSession(located) : { agent, id, events: [], usage: [] };
  session.events.push({ type: 'prompt', at: Date.now(), text: prompt });
  return withLedger(project, 2_000, (ledger, save) => {
    const from = findFirstUnsummarised(ensureProgress(ledger, id), session.events);
    const { drafted } = draftMoments(project, ledger, session, from);
    save();
    return drafted;
  });
}
