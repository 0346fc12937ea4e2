import { idFor } from '../entries/id';
import { type Commit, currentBranch, patchId } from '../git/commits';
import type { IndexedEntry } from '../search/index-format';
import type { Index } from '../search/index-reader';
import { type Project, STORE } from '../state/project';
import { entryFile } from './names';
import { cleanText, createEntry, updateEntry } from './writer';

export interface Written {
  id: string;
  file: string;
}

/** Who was behind a commit, and what they did. */
export interface Work {
  sessions: string[];
  agent?: string;
  model?: string;
  /** Markdown. */
  account: string;
}

/** The commit's files, without heed's own. */
export function codeFiles(commit: Commit): string[] {
  return commit.files.filter((file) => !file.startsWith(`${STORE}/`));
}

/** By hash; else by author date and subject, which survive amend, rebase and cherry-pick. */
export function findSummary(project: Project, index: Index, commit: Commit): IndexedEntry | undefined {
  const summaries = index.entries().filter(({ kind, source }) => kind === 'summary' && source === 'store');
  const title = cleanText(project, commit.subject);
  return (
    summaries.find((entry) => entry.commit === commit.sha) ??
    summaries.find((entry) => entry.authored === commit.authored && entry.title === title)
  );
}

/** Where a commit's summary goes. It follows from the commit alone, so writing it twice leaves one file. */
export function summaryPlace(project: Project, commit: Commit): Written {
  const id = idFor('summary', commit.sha);
  return {
    id,
    file: entryFile('summary', cleanText(project, commit.subject), commit.authored.slice(0, 10), id),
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
    sessions: work.sessions,
    created: commit.authored.slice(0, 10),
  };
  const why = withoutTrailers(commit.body);
  createEntry(
    project,
    place.file,
    data,
    [why && `## Why\n\n${why}`, work.account].filter(Boolean).join('\n\n'),
  );
  return place;
}

/** Points a summary at the amended commit. Its text is only added to, since a person may have edited it. */
export function amendSummary(
  project: Project,
  summary: IndexedEntry,
  before: Commit,
  commit: Commit,
  account: string,
): void {
  const retitle = summary.title === cleanText(project, before.subject) && commit.subject;
  const changes = { ...identityOf(project, commit), ...(retitle && { title: commit.subject }) };
  const addition = account.replace(/^## (.*)/gm, '## $1, when amending');
  updateEntry(
    project,
    summary.file,
    changes,
    account ? (body) => `${body.trimEnd()}\n\n${addition}` : undefined,
  );
}

/** Adds the agent's own account of why the commit took this approach. */
export function explainSummary(project: Project, file: string, why: string): void {
  const section = `## Approach\n\n${why.trim()}`;
  updateEntry(project, file, {}, (body) =>
    body.includes(cleanText(project, section)) ? body : `${section}\n\n${body}`,
  );
}

function identityOf(project: Project, commit: Commit): Record<string, unknown> {
  return {
    commit: commit.sha,
    authored: commit.authored,
    patch: patchId(project.root, commit.sha),
    files: codeFiles(commit),
  };
}

function withoutTrailers(message: string): string {
  return message.replace(/^(?:(?:co-authored|signed-off)-by:|\W*Generated with ).*$/gim, '').trim();
}
