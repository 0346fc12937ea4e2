/* Has a model read commits that have no session, and keeps as drafts the entries that the commits support. */
import * as z from 'zod';
import type { GitCommit } from '../../base/git/log';
import { clonePath, type GitProject, requireOptedIn } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { writeJson } from '../../base/util/files';
import { acquireLock, BusyError } from '../../base/util/lock';
import type { OnProgress } from '../../base/util/progress';
import { readState, tolerantRecordSchema } from '../../base/util/state';
import { oneLine } from '../../base/util/text';
import { deriveId } from '../../core/entries/id';
import { findSigningAgents } from '../../core/history/agents';
import { type ExplainedCommit, explainRange } from '../../core/history/library';
import type { Index } from '../../core/index/reader';
import { refreshSoon } from '../../core/index/refresh';
import { hasDraft, writeDraft } from '../../core/store/drafts';
import { newEntrySchema, parseInput } from '../../core/store/input';
import { KnownEntries } from '../../core/store/known-entries';
import { withStoreLock } from '../../core/store/lock';
import { isUsablePath } from '../../core/store/missing-scope';
import type { RecordResult } from '../../core/store/record';
import { findMatchablePart } from '../../core/store/scope';
import { codeFiles } from '../../core/store/summaries';
import { WorkTree } from '../../core/store/tree';
import { refuseVague } from '../../core/store/vague';
import { noteDistilled, refuseDistilledBefore } from './already-distilled';
import { callModel, requireDistiller, type StopReason } from './call';
import { askAboutCommits, batchCommits, type CommitExcerpt, MAX_ENTRIES_PER_COMMIT } from './commit-question';
import { isLongEnough, rejection } from './evidence';
import { checkProposal, describeRejection } from './proposal';
import { type ModelQuestion, redactStrings } from './question';
import { MAX_ATTEMPTS } from './queue';

/** Why a commit of the range is not sent. */
export type SkipReason = 'session' | 'wisdom' | 'merge' | 'bot' | 'empty' | 'done' | 'givenUp';

export interface CommitsResult extends StopReason, Pick<RecordResult, 'rejected'> {
  /** How many commits the model read, and how many still wait. */
  done: number;
  left: number;
  skipped: Partial<Record<SkipReason, number>>;
  drafts: { id: string; commit: string; kind: string; title: string }[];
  calls: number;
}

const draftSchema = newEntrySchema.pick({ kind: true, title: true, body: true }).extend({
  id: z.string(),
  commit: z.string(),
  quote: z.string(),
  paths: z.array(z.string()),
  errors: z.array(z.string()),
  at: z.number(),
});

const logSchema = z.object({
  /** For each commit, by its key: `done`, or how many calls were started for it. */
  commits: tolerantRecordSchema(z.union([z.literal('done'), z.number()])),
  /** An answer's drafts are saved with its commits' marks, so that a crash neither loses nor doubles one. */
  unwritten: z.array(draftSchema).catch([]),
});

type CommitDraft = z.infer<typeof draftSchema>;
type CommitLog = z.infer<typeof logSchema>;

/** A draft with no paths takes its commit's files, unless there are so many that they say nothing. */
const MAX_INHERITED_FILES = 5;

const logFile = (project: GitProject): string => clonePath(project, 'distilled-commits.json');
const readLog = (project: GitProject): CommitLog =>
  readState(logFile(project), logSchema) ?? logSchema.parse({});

/** A rebase or a cherry-pick changes a commit's hash, but none of these. */
const commitKey = ({ author, authored, subject, body, files }: GitCommit): string =>
  deriveId(
    'commit',
    author,
    authored,
    subject,
    body.replace(/^\(cherry picked from .*/gm, '').trim(),
    ...files,
  );

export interface CommitsOptions {
  range: string;
  /** Also tries the commits that have failed too often. */
  retry?: boolean;
}

/** Works through the range until the day's cap or the first failure. A later run goes on from there. */
export async function distilCommits(
  project: GitProject,
  index: Index,
  options: CommitsOptions,
  onProgress: OnProgress,
): Promise<CommitsResult> {
  requireOptedIn(project);
  requireDistiller(project);
  const lock = acquireLock(clonePath(project, 'distil-commits.lock'));
  if (!lock)
    throw new BusyError('Another heed process is distilling commits here. Try again when it is done.');
  try {
    const log = readLog(project);
    const { due, skipped } = chooseCommits(project, index, log, options);
    const result: CommitsResult = {
      done: 0,
      left: due.length,
      skipped,
      drafts: [],
      rejected: [],
      calls: 0,
      failed: false,
    };
    writeDrafts(project, log, result);
    for (const batch of batchCommits(project, due)) {
      const keys = batch.map(({ commit }) => commitKey(commit));
      const stop = await callModel(project, {
        whileWaiting: lock.renew,
        start() {
          result.calls++;
          for (const key of keys) log.commits[key] = countAttempts(log, key) + 1;
          writeJson(logFile(project), log);
          return askAboutCommits(batch);
        },
        finish(list) {
          log.unwritten = checkAnswer(project, index, batch, redactStrings(project, list), result);
          for (const key of keys) log.commits[key] = 'done';
          writeJson(logFile(project), log);
        },
      });
      Object.assign(result, stop);
      if (stop.stopped) break;
      writeDrafts(project, log, result);
      result.done += batch.length;
      result.left -= batch.length;
      onProgress('Distilling commits', result.done, due.length);
    }
    if (result.drafts.length > 0) refreshSoon(project, index);
    return result;
  } finally {
    lock.release();
  }
}

/** The questions that `distilCommits` would ask, if there were no cap. */
export function listCommitQuestions(
  project: GitProject,
  index: Index,
  options: CommitsOptions,
): ModelQuestion[] {
  const { due } = chooseCommits(project, index, readLog(project), options);
  return Array.from(batchCommits(project, due), askAboutCommits);
}

const countAttempts = (log: CommitLog, key: string): number => Number(log.commits[key]) || 0;

/** Those that have failed least come first, and then those whose message says more than its subject. */
function chooseCommits(
  project: GitProject,
  index: Index,
  log: CommitLog,
  { range, retry }: CommitsOptions,
): { due: GitCommit[]; skipped: CommitsResult['skipped'] } {
  const skipped: CommitsResult['skipped'] = {};
  const due: { commit: GitCommit; attempts: number; isTerse: number }[] = [];
  const seen = new Set<string>();
  for (const commit of explainRange(project, index, range).commits) {
    const key = commitKey(commit);
    const attempts = countAttempts(log, key);
    let reason = findSkipReason(commit);
    if (log.commits[key] === 'done' || seen.has(key)) reason ??= 'done';
    if (attempts >= MAX_ATTEMPTS && !retry) reason ??= 'givenUp';
    seen.add(key);
    const isTerse = Number(!commit.body.replace(/^[\w-]+: .*/gm, '').trim());
    if (reason) skipped[reason] = (skipped[reason] ?? 0) + 1;
    else due.push({ commit, attempts, isTerse });
  }
  due.sort((a, b) => a.attempts - b.attempts || a.isTerse - b.isTerse);
  return { due: due.map(({ commit }) => commit), skipped };
}

function findSkipReason(commit: ExplainedCommit): SkipReason | undefined {
  if (commit.isMerge) return 'merge';
  if (codeFiles(commit).length === 0) return 'empty';
  if (commit.summaries.some(({ summary }) => summary.sessions.length > 0)) return 'session';
  if (commit.learned.length > 0) return 'wisdom';
  // A bot that updates dependencies fills its messages with other projects' release notes.
  return commit.author.endsWith('[bot]') && findSigningAgents(commit).length === 0 ? 'bot' : undefined;
}

/** Returns the drafts that the commits support, and adds the other proposals to the result as rejected. */
function checkAnswer(
  project: GitProject,
  index: Index,
  batch: CommitExcerpt[],
  list: unknown[],
  result: CommitsResult,
): CommitDraft[] {
  const drafts: CommitDraft[] = [];
  const known = new KnownEntries(index);
  const tree = new WorkTree(project);
  for (const given of list) {
    try {
      const name = String(Object(given).commit);
      const excerpt = batch.find(({ commit }) => name.length >= 7 && commit.sha.startsWith(name));
      if (!excerpt) throw rejection('it names no commit that was sent.');
      const { commit } = excerpt;
      const earlier = drafts.filter((draft) => draft.commit === commit.sha).length;
      if (earlier === MAX_ENTRIES_PER_COMMIT)
        throw new HeedError('too-large', `only ${MAX_ENTRIES_PER_COMMIT} entries are kept from one commit.`);
      const proposal = checkProposal(given, excerpt.passages, 'commit');
      const { kind, body, evidence: quote = '', paths = [], errors = [], tags } = proposal;
      const text = parseInput(draftSchema.pick({ title: true, body: true }), {
        title: oneLine(proposal.title),
        body,
      });
      refuseVague(text);
      known.requireNew(text);
      refuseDistilledBefore(project, text);
      const files = codeFiles(commit);
      const inherited = tags || files.length > MAX_INHERITED_FILES ? [] : files;
      const id = deriveId('draft', commitKey(commit), String(earlier));
      known.add({ id, title: text.title, file: '' }, text);
      drafts.push({
        id,
        kind,
        ...text,
        commit: commit.sha,
        quote,
        paths: (paths.length > 0 ? paths : inherited).filter((item) => isUsablePath(project, tree, item, [])),
        // A draft is sent when its error returns, so a few letters would bring it up at every failure.
        errors: errors.map((error) => findMatchablePart(project, error)).filter(isLongEnough),
        at: commit.committedAt,
      });
    } catch (error) {
      result.rejected.push(describeRejection(given, error));
    }
  }
  return drafts;
}

/** This is safe to repeat after a crash. */
function writeDrafts(project: GitProject, log: CommitLog, result: CommitsResult): void {
  const drafts = log.unwritten;
  if (drafts.length === 0) return;
  withStoreLock(project, () => {
    for (const { commit, quote, body, ...draft } of drafts.filter(({ id }) => !hasDraft(project, id)))
      writeDraft(project, {
        ...draft,
        body: `${body}\n\nA model drew this from commit ${commit.slice(0, 10)}:\n\n> ${quote}`,
      });
  });
  for (const draft of drafts) noteDistilled(project, [draft], [draft]);
  result.drafts.push(...drafts.map(({ id, commit, kind, title }) => ({ id, commit, kind, title })));
  log.unwritten = [];
  writeJson(logFile(project), log);
}
