import type { WorkFacts } from '../entries/entry';
import { idFor } from '../entries/id';
import { type Commit, currentBranch, findOnHead, patchIds } from '../git/commits';
import { isCommitted } from '../git/work-tree';
import { cleanText } from '../redact/project';
import { type IndexedEntry, KEY } from '../search/index-format';
import type { Index } from '../search/index-reader';
import { proseOf } from '../sources/trailers';
import { type Project, STORE } from '../state/project';
import { entryFile } from './names';
import { createEntry, updateEntry } from './writer';

export interface Written {
  id: string;
  file: string;
}

/** Who was behind a commit, and what they did. */
export interface Work extends Partial<Omit<WorkFacts, 'patch' | 'branch'>> {
  sessions: string[];
  /** Markdown. */
  account: string;
}

/** The commit's files, without heed's own. */
export function codeFiles(commit: Pick<Commit, 'files'>): string[] {
  return commit.files.filter((file) => !file.startsWith(`${STORE}/`));
}

/** By hash; else by author date, which survives amend, rebase and cherry-pick. */
export function findSummary(project: Project, index: Index, commit: Commit): IndexedEntry | undefined {
  const summaries = index.listed(KEY.summaries).filter(({ source }) => source === 'store');
  const title = cleanText(project, commit.subject);
  return (
    summaries.find((entry) => entry.commit === commit.sha) ??
    summaries.find((entry) => entry.authored === commit.authored && entry.title === title) ??
    summaries.find((entry) => entry.authored === commit.authored && !findOnHead(project.root, entry.commit))
  );
}

/** Where a commit's summary goes. It follows from the commit alone, so writing it twice leaves one file. */
export function summaryPlace(project: Project, commit: Commit): Written {
  const id = idFor('summary', commit.sha);
  return {
    id,
    file: entryFile(project, 'summary', cleanText(project, commit.subject), commit.authored.slice(0, 10), id),
  };
}

export function writeSummary(project: Project, commit: Commit, work: Work): Written {
  const place = summaryPlace(project, commit);
  const data = {
    id: place.id,
    kind: 'summary',
    title: commit.subject || '(no subject)',
    ...identityOf(project, commit),
    branch: currentBranch(project.root),
    author: commit.author,
    agent: work.agent,
    model: work.model,
    created: commit.authored.slice(0, 10),
    ...measuresOf(work),
  };
  createEntry(project, place.file, data, `${whyOf(commit)}\n\n${work.account}`);
  return place;
}

/**
 * Points a summary at the commit that replaced its own. One that is committed is left alone: it could never
 * hold its own commit's hash, and a changed tracked file would get in the way of the next rebase.
 */
export function amendSummary(
  project: Project,
  summary: IndexedEntry,
  before: Commit,
  commit: Commit,
  work: Work,
): void {
  if (isCommitted(project.root, summary.file)) return;
  // What the person has reworded stays as they have it.
  const retitle = summary.title === cleanText(project, before.subject) && commit.subject;
  const changes = {
    ...identityOf(project, commit),
    ...measuresOf(work),
    ...(retitle && { title: commit.subject }),
  };
  const [was = '', is = ''] = [before, commit].map((one) => cleanText(project, whyOf(one)));
  updateEntry(project, summary.file, changes, (body) =>
    was ? body.replace(was, () => is) : `${is}\n\n${body}`,
  );
  addToSummary(project, summary, work.account);
}

/** Adds the account of later work on the same change. */
export function addToSummary(project: Project, { file }: Written, account: string): void {
  if (!account || isCommitted(project.root, file)) return;
  const addition = account.replace(/^## (.*)/gm, '## $1, when amending');
  // A capture that was cut short is repeated.
  updateEntry(project, file, {}, (body) =>
    body.includes(addition) ? body : `${body.trimEnd()}\n\n${addition}`,
  );
}

/** Adds the agent's own account of why the commit took this approach. */
export function explainSummary(project: Project, file: string, why: string): void {
  const section = `## Approach\n\n${why.trim()}`;
  updateEntry(project, file, {}, (body) =>
    body.includes(cleanText(project, section)) ? body : `${section}\n\n${body}`,
  );
}

function measuresOf({ sessions, subagents, tokens, lines, attribution }: Work): Record<string, unknown> {
  const spent = tokens && tokens.input + tokens.output > 0 ? tokens : undefined;
  return { sessions, subagents: subagents || undefined, tokens: spent, lines, attribution };
}

function identityOf(project: Project, commit: Commit): Record<string, unknown> {
  return {
    commit: commit.sha,
    authored: commit.authored,
    patch: patchIds(project.root, [commit.sha]).get(commit.sha),
    files: codeFiles(commit),
  };
}

/** The commit message's body as a section, without its trailers: those that are wisdom are entries already. */
function whyOf({ body }: Commit): string {
  const why = proseOf(body);
  return why && `## Why\n\n${why}`;
}
