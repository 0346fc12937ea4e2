import fs from 'node:fs';
import path from 'node:path';
import { findOnHead, readCommit, resolveCommit } from '../git/commits';
import { reflogStamp } from '../git/reflog';
import { operationInProgress } from '../git/work-tree';
import { refreshIndex } from '../indexer/refresh';
import { HeedError } from '../state/errors';
import { clonePath, type GitProject, requireOptedIn, STORE } from '../state/project';
import { pruneFolder, sweepScratch } from '../state/prune';
import { tidyCopies } from '../store/copies';
import { findSummary } from '../store/summaries';
import { readClaudeSession } from '../transcripts/claude-code/read';
import type { Session } from '../transcripts/session';
import { followUpsFolder, type Prompted } from './ask';
import { mine } from './drafting';
import { firstUnsummarised, progressOf, withLedger } from './ledger';
import { forgetSighting, noteCaughtUp, sessionsFolder } from './notice';
import { pendingCommits } from './pending';
import { type Captured, summarise } from './summarise';

/** Summarises the commits made in this worktree since the last time. Safe to repeat, and to run at once. */
export function captureNew(project: GitProject, waitMs = 60_000): Captured[] {
  requireOptedIn(project);
  return withLedger(project, waitMs, (ledger, save) => {
    // A commit made in the middle of a rebase is lost if the rebase is aborted.
    if (operationInProgress(project) === 'rebase') return [];
    const stamp = reflogStamp(project);
    const results: Captured[] = [];
    for (const pending of pendingCommits(project, ledger)) {
      // One that is not on this branch waits until its branch comes back.
      const sha = findOnHead(project.root, pending.sha);
      if (!sha) continue;
      if (!(sha in ledger.commits)) results.push(summarise(project, ledger, { ...pending, sha }));
      ledger.commits[pending.sha] ??= ledger.commits[sha] ?? null;
      save();
      forgetSighting(project, pending.sha);
    }
    tidyCopies(project);
    for (const folder of [path.join(project.root, STORE), clonePath(project)]) sweepScratch(folder);
    for (const folder of [sessionsFolder(project), followUpsFolder(project)]) pruneFolder(folder);
    noteCaughtUp(project, stamp);
    return results;
  });
}

/** Summarises one commit that the person names, even if it is older than heed's set-up. */
export function captureCommit(project: GitProject, revision: string): Captured {
  requireOptedIn(project);
  const sha = resolveCommit(project.root, revision);
  if (!sha) throw new HeedError(`${revision} is no commit here. Give a hash, or a name such as HEAD.`);
  return withLedger(project, 60_000, (ledger, save) => {
    const known = findSummary(project, refreshIndex(project), readCommit(project.root, sha));
    if (known) return { commit: sha, summary: known.file, drafts: [] };
    const result = summarise(project, ledger, { sha });
    save();
    return result;
  });
}

/** Drafts what a running session has learned since its last commit. `prompt` is not in its transcript yet. */
export function captureMoments(
  project: GitProject,
  id: string,
  transcript: string,
  prompt: string,
): Prompted[] {
  const session: Session = fs.existsSync(transcript)
    ? { ...readClaudeSession(transcript), id }
    : { agent: 'claude-code', id, events: [], usage: [] };
  session.events.push({ type: 'prompt', at: Date.now(), text: prompt });
  return withLedger(project, 2_000, (ledger, save) => {
    const { drafted } = mine(
      project,
      ledger,
      session,
      firstUnsummarised(progressOf(ledger, id), session.events),
    );
    save();
    return drafted;
  });
}
