import fs from 'node:fs';
import path from 'node:path';
import { type Commit, findOnHead, readCommit, resolveCommit } from '../git/commits';
import { type Move, madeHere, recentMoves, reflogStamp } from '../git/reflog';
import { operationInProgress } from '../git/work-tree';
import { refreshIndex } from '../indexer/refresh';
import { HeedError } from '../state/errors';
import { stampOf } from '../state/files';
import { type GitProject, requireOptedIn } from '../state/project';
import { pruneFolder } from '../state/prune';
import { tidyCopies } from '../store/copies';
import {
  amendSummary,
  codeFiles,
  findSummary,
  summaryPlace,
  type Written,
  writeSummary,
} from '../store/summaries';
import { readClaudeSession } from '../transcripts/claude-code/read';
import { followUpsFolder, leaveFollowUp, type Prompted } from './ask';
import { mine } from './drafting';
import { type Ledger, progressOf, withLedger } from './ledger';
import { advance, linkSessions } from './link';
import { forgetSighting, noteCaughtUp, sessionsFolder, sightings, watchedSince } from './notice';
import { describeWork, quoted } from './wording';

export interface Captured {
  commit: string;
  /** The summary's file, or null if the commit needs none. */
  summary: string | null;
  /** Why there is none. */
  reason?: string;
  drafts: string[];
}

interface Pending {
  sha: string;
  /** For an amend: the commit that it replaced. */
  amends?: string;
  committer?: string;
}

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
      if (!(sha in ledger.commits)) results.push(captureOne(project, ledger, { ...pending, sha }));
      ledger.commits[pending.sha] ??= ledger.commits[sha] ?? null;
      save();
      forgetSighting(project, pending.sha);
    }
    tidyCopies(project);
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
    const result = captureOne(project, ledger, { sha });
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
  const session = fs.existsSync(transcript)
    ? { ...readClaudeSession(transcript), id }
    : { agent: 'claude-code', id, events: [] };
  session.events.push({ type: 'prompt', at: Date.now(), text: prompt });
  return withLedger(project, 2_000, (ledger, save) => {
    const progress = progressOf(ledger, id);
    const from = session.events.findLastIndex(({ at }) => at <= progress.summarisedUntil) + 1;
    const { drafted } = mine(project, ledger, session, from);
    // Keeps the session from being pruned, and is no stamp that its transcript can have.
    progress.stamp = Math.floor(stampOf(transcript) || Date.now()) - 1;
    save();
    return drafted;
  });
}

function pendingCommits(project: GitProject, ledger: Ledger): Pending[] {
  const seen = new Map(sightings(project).map(({ sha, session }) => [sha, session]));
  const since = Math.floor(watchedSince(project) / 1000) * 1000;
  const moves = recentMoves(project.root);
  // GIT_REFLOG_ACTION can rename a commit's move, so a sighting counts too, unless it was only replayed.
  const isNew = (move: Move): boolean =>
    seen.has(move.sha)
      ? !/\((?:pick|reword|edit|squash|fixup|continue)\)/.test(move.action)
      : madeHere(move) && move.at >= since;
  const firstMoves = moves.filter(
    (move, i) => moves.findIndex(({ sha }) => sha === move.sha) === i || madeHere(move),
  );
  const logged = firstMoves
    .filter(isNew)
    .map(({ sha, action, from }) => ({ sha, amends: action === 'commit (amend)' ? from : undefined }));
  const unlogged = [...seen.keys()]
    .filter((sha) => !moves.some((move) => move.sha === sha))
    .map((sha) => ({ sha }));
  const pending = [...logged, ...unlogged].filter(({ sha }) => !(sha in ledger.commits));
  for (const sha of seen.keys())
    if (!pending.some((commit) => commit.sha === sha)) forgetSighting(project, sha);
  return pending.map((commit) => ({ ...commit, committer: seen.get(commit.sha) }));
}

function captureOne(project: GitProject, ledger: Ledger, { sha, amends, committer }: Pending): Captured {
  const commit = readCommit(project.root, sha);
  ledger.commits[sha] = null;
  const none = (reason: string): Captured => ({ commit: sha, summary: null, reason, drafts: [] });
  if (codeFiles(commit).length === 0) return none('it changes nothing outside .heed/');
  const before = amends && ledger.commits[amends] ? readCommit(project.root, amends) : undefined;
  const links = linkSessions(project, ledger, commit, committer);
  if (links.length === 0 && !before) return none('no agent session was found behind it');

  const mined = links.map(({ session, from }) => mine(project, ledger, session, from));
  const stretches = links.map(({ session, from }) => session.events.slice(from));
  const edited = links.flatMap(({ files }) => files.map((file) => path.join(project.root, file)));
  const account = describeWork(
    project,
    stretches,
    mined.flatMap(({ moments }) => moments),
    edited,
  );
  const sessions = links.map(({ session }) => session.id);
  const { agent, model } = links[0]?.session ?? {};
  const summary = before
    ? amend(project, before, commit, account)
    : (existing(project, commit, edited) ??
      writeSummary(project, commit, { sessions, agent, model, account }));

  const moments = mined.flatMap(({ drafted }) => drafted);
  if (summary && links.length > 0) {
    const by = links.find(({ isCommitter }) => isCommitter)?.session.id;
    leaveFollowUp(project, {
      sha,
      subject: quoted(project, commit.subject),
      at: Date.now(),
      sessions,
      committer: by,
      moments,
    });
  }
  for (const link of links) advance(progressOf(ledger, link.session.id), link);
  ledger.commits[sha] = summary?.id ?? ledger.commits[amends ?? ''] ?? null;
  const drafts = moments.map(({ draft }) => draft);
  return summary
    ? { commit: sha, summary: summary.file, drafts }
    : { ...none('its summary was deleted'), drafts };
}

/** A summary that is already there: from a capture that was cut short, or of the commit that this one copies. */
function existing(project: GitProject, commit: Commit, edited: string[]): Written | undefined {
  const place = summaryPlace(project, commit);
  if (fs.existsSync(path.join(project.root, place.file))) return place;
  return edited.length === 0 ? findSummary(project, refreshIndex(project), commit) : undefined;
}

function amend(project: GitProject, before: Commit, commit: Commit, account: string): Written | undefined {
  const index = refreshIndex(project);
  const summary = findSummary(project, index, before) ?? findSummary(project, index, commit);
  if (summary && summary.commit !== commit.sha) amendSummary(project, summary, before, commit, account);
  return summary;
}
