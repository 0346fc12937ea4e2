import fs from 'node:fs';
import path from 'node:path';
import { loadConfig } from '../../base/config/load';
import { currentBranch, findOnHead, readPatchIds } from '../../base/git/commits';
import type { GitCommit } from '../../base/git/log';
import { isCommitted } from '../../base/git/work-tree';
import { type Project, STORE } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { unique } from '../../base/util/collections';
import type { WorkFacts } from '../entries/entry';
import { deriveId } from '../entries/id';
import { isInStore } from '../entries/source-traits';
import { LEGACY_WORK_KEYS, packWork } from '../entries/work-facts';
import { type IndexedEntry, KEY } from '../index/format';
import type { Index } from '../index/reader';
import { parseCommitMessage, readMessageProse, WISDOM_TRAILERS } from '../sources/trailers';
import { backfillAttributes } from './attributes';
import { currentStore, entryFile, unsharedStore } from './names';
import { createEntry, moveEntry, updateEntry } from './writer';

/** These limits keep a summary well under the 100,000 characters that heed reads from another branch. */
const MAX_FILES = 200;
const FEW_FILES = 10;
const MAX_FILES_BYTES = 16_000;
const MAX_ROW_BYTES = 48_000;
const MAX_WHY_CHARS = 8_000;

export interface EntryLocation {
  id: string;
  file: string;
}

/** Who was behind a commit, and what they did. */
export interface CommitWork extends Partial<Omit<WorkFacts, 'patch' | 'branch'>> {
  sessions: string[];
  /** Markdown. */
  account: string;
  /** There is a reason, a lesson or a failure to tell. */
  isNotable: boolean;
}

/** The commit's files, without heed's own. */
export function codeFiles(commit: Pick<GitCommit, 'files'>): string[] {
  return commit.files.filter((file) => !file.startsWith(`${STORE}/`));
}

/** Finds a commit's summary by hash, or else by author date, which survives amend, rebase and cherry-pick. */
export function findSummary(project: Project, index: Index, commit: GitCommit): IndexedEntry | undefined {
  const summaries = index.listEntriesAt(KEY.summaries).filter(isInStore);
  const exact = summaries.find((entry) => entry.commit === commit.sha);
  if (exact) return exact;
  const title = cleanText(project, commit.subject);
  const sameDate = summaries.filter((entry) => entry.authored === commit.authored);
  // A script, or agents in several worktrees, make unrelated commits in one second.
  const isSameWork = (entry: IndexedEntry): boolean => {
    const [before, now] = [new Set(entry.files), codeFiles(commit)];
    return before.size === 0 || now.length === 0 || now.some((file) => before.has(cleanText(project, file)));
  };
  return (
    sameDate.find((entry) => entry.title === title) ??
    sameDate.find((entry) => isSameWork(entry) && !findOnHead(project.root, entry.commit))
  );
}

/** A summary's id and file follow from the commit alone, so writing it twice leaves one file. */
function locateSummary(store: string, project: Project, commit: GitCommit): EntryLocation {
  const id = deriveId('summary', commit.sha);
  const title = cleanText(project, commit.subject);
  return { id, file: entryFile(project, 'summary', title, commit.authored.slice(0, 10), id, store) };
}

/** Finds the summary of exactly this commit on disk, even if it is not indexed yet. */
export function findSummaryOnDisk(project: Project, commit: GitCommit): EntryLocation | undefined {
  return [STORE, unsharedStore(project)]
    .map((store) => locateSummary(store, project, commit))
    .find(({ file }) => fs.existsSync(path.resolve(project.root, file)));
}

export const isShared = (file: string): boolean => file.startsWith(`${STORE}/`);

/** Whether the commit's own message gives a reason or a lesson. */
export function hasNotableMessage({ body }: Pick<GitCommit, 'body'>): boolean {
  return (
    readMessageProse(body) !== '' ||
    parseCommitMessage(body)
      .blocks.flat()
      .some(({ key }) => key in WISDOM_TRAILERS)
  );
}

export function writeSummary(project: Project, commit: GitCommit, work: CommitWork): EntryLocation {
  const { summaries } = loadConfig(project).settings;
  const isForTeam =
    summaries === 'all' || (summaries === 'notable' && (work.isNotable || hasNotableMessage(commit)));
  const place = locateSummary(isForTeam ? currentStore(project) : unsharedStore(project), project, commit);
  const { files, sessions, work: measures, ...identity } = describeCommit(project, commit, work);
  // The pre-commit hook reads `commit` and then `branch`, line by line.
  const data = {
    id: place.id,
    kind: 'summary',
    title: commit.subject || '(no subject)',
    ...identity,
    branch: currentBranch(project.root),
    files,
    sessions,
    work: measures,
  };
  createEntry(project, place.file, data, `${formatWhySection(commit)}\n\n${work.account}`);
  if (isShared(place.file)) backfillAttributes(project);
  return place;
}

/** Moves a summary that has become notable from the private store to the shared one. Returns where it is. */
export function shareAsNotable(project: Project, summary: EntryLocation): EntryLocation {
  const { summaries, share } = loadConfig(project).settings;
  const kept = `${unsharedStore(project)}/`;
  const wasKeptBack = !isShared(summary.file) && summary.file.startsWith(kept);
  if (summaries !== 'notable' || share === 'private' || !wasKeptBack) return summary;
  const file = `${STORE}/${summary.file.slice(kept.length)}`;
  moveEntry(project, summary.file, file);
  backfillAttributes(project);
  return { id: summary.id, file };
}

/**
 * Points a summary at the commit that replaced its own. One that is committed is left alone: it could never
 * hold its own commit's hash, and a changed tracked file would get in the way of the next rebase.
 */
export function amendSummary(
  project: Project,
  summary: IndexedEntry,
  before: GitCommit,
  commit: GitCommit,
  work: CommitWork,
): EntryLocation {
  if (isCommitted(project.root, summary.file)) return summary;
  // A title that the person has reworded is left alone.
  const retitle = summary.title === cleanText(project, before.subject) && commit.subject;
  const [agent, model] = (['agent', 'model'] as const).map((key) =>
    unique([summary.work?.[key], work[key]].flatMap((names) => (names ? names.split(', ') : []))).join(', '),
  );
  const changes = {
    ...Object.fromEntries(LEGACY_WORK_KEYS.map((key) => [key, undefined])),
    ...describeCommit(project, commit, { ...work, agent, model }),
    ...(retitle && { title: commit.subject }),
  };
  const newWhy = cleanText(project, formatWhySection(commit));
  // An older version of heed wrote unknown trailers into this section, so that form is looked for too.
  const earlier = [
    `## Why\n\n${parseCommitMessage(before.body).prose.trim()}`,
    formatWhySection(before),
  ].filter((why) => /\n\n./s.test(why));
  updateEntry(project, summary.file, changes, (body) => {
    const oldWhy = earlier.map((why) => cleanText(project, why)).find((why) => body.includes(why));
    if (oldWhy) return body.replace(oldWhy, () => newWhy);
    return formatWhySection(before) ? body : `${newWhy}\n\n${body}`;
  });
  return addToSummary(project, summary, { ...work, isNotable: work.isNotable || hasNotableMessage(commit) });
}

/** Adds the account of later work on the same change. */
export function addToSummary(
  project: Project,
  summary: EntryLocation,
  { account, isNotable }: CommitWork,
): EntryLocation {
  if (isCommitted(project.root, summary.file)) return summary;
  const addition = account.replace(/^## (.*)/gm, '## $1, when amending');
  // An interrupted capture is repeated, so the addition may be there already.
  if (addition)
    updateEntry(project, summary.file, {}, (body) =>
      body.includes(addition) ? body : `${body.trimEnd()}\n\n${addition}`,
    );
  return isNotable ? shareAsNotable(project, summary) : summary;
}

/** Adds the agent's own account of why the commit took this approach. */
export function addApproachToSummary(project: Project, file: string, why: string): void {
  const section = `## Approach\n\n${why.trim()}`;
  updateEntry(project, file, {}, (body) =>
    body.includes(cleanText(project, section)) ? body : `${section}\n\n${body}`,
  );
}

/** The keys that change when a commit is amended. */
function describeCommit(project: Project, commit: GitCommit, work: CommitWork): Record<string, unknown> {
  const attribution = takeWithin(MAX_ROW_BYTES, work.attribution ?? []);
  const all = codeFiles(commit);
  const attributed = attribution.map(({ file }) => file);
  // A huge commit lists its attributed files, which say most, and a few others to find it after a rebase.
  const listed = all.length <= MAX_FILES ? all : unique([...attributed, ...all.slice(0, FEW_FILES)]);
  const files = unique(takeWithin(MAX_FILES_BYTES, listed).map((file) => cleanText(project, file)));
  const facts = {
    agent: cleanText(project, work.agent ?? ''),
    model: cleanText(project, work.model ?? ''),
    patch: readPatchIds(project.root, [commit.sha]).get(commit.sha) ?? '',
    subagents: work.subagents ?? 0,
    tokens: work.tokens ?? { input: 0, output: 0, cached: 0 },
    lines: work.lines ?? { added: 0, agent: 0 },
    attribution,
  };
  // Attribution rows refer to files by position, so the list must be numbered as a reader will parse it.
  const asRead = unique(files.map((file) => file.trim()).filter(Boolean));
  return {
    commit: commit.sha,
    authored: commit.authored,
    files,
    sessions: work.sessions,
    work: packWork(facts, asRead),
  };
}

/** Returns the items that fit, in order. An item that is too large is skipped, and later ones still count. */
function takeWithin<Item>(bytes: number, items: Item[]): Item[] {
  let room = bytes;
  return items.filter((item) => {
    const size = Buffer.byteLength(JSON.stringify(item));
    if (size > room) return false;
    room -= size;
    return true;
  });
}

/** The commit message's body as a section. Trailers are left out: those with wisdom are entries already. */
function formatWhySection({ body }: GitCommit): string {
  const why = readMessageProse(body);
  if (why.length <= MAX_WHY_CHARS) return why && `## Why\n\n${why}`;
  // Cut between paragraphs, since half a secret would no longer be recognised.
  const kept = why.slice(0, Math.max(0, why.lastIndexOf('\n\n', MAX_WHY_CHARS)));
  return kept && `## Why\n\n${kept}\n\n…`;
}
