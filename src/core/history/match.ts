import { readPatchIds } from '../../base/git/commits';
import { readAddedLines } from '../../base/git/diff';
import { GIT_LOG, type LogCommit, readLogCommits } from '../../base/git/log';
import { splitFields, tryGit } from '../../base/git/run';
import { type Project, STORE } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { addTo, unique } from '../../base/util/collections';
import { compareText } from '../../base/util/text';
import type { Entry } from '../entries/entry';
import { MAX_SCANNED_COMMITS } from '../sources/log';
import { markLine, splitMarks } from './line-marks';

/** How a summary was matched to its commit, from the most certain way to the least. */
export type MatchMethod = 'hash' | 'date' | 'fixup' | 'patch' | 'lines' | 'file';

export interface SummaryMatch<Summary> {
  summary: Summary;
  via: MatchMethod;
}

/** Bounds the patches that are read, and a command line's length. */
const MAX_COMPARED = { commits: 500, files: 200 };

const authorTime = ({ authored }: { authored: string }): number => Date.parse(authored);

/** Adds the attribution's files, because redaction may have taken `logo@2x.png` in `files` for a secret. */
export function listSummaryFiles({ files, work }: Entry): string[] {
  return [...files, ...(work?.attribution.map(({ file }) => file) ?? [])];
}

/** Finds each commit's summaries, oldest first, however it was rewritten since. A squash has several. */
export function matchSummaries<Summary extends Entry>(
  project: Project,
  commits: LogCommit[],
  summaries: Summary[],
): Map<string, SummaryMatch<Summary>[]> {
  const matches = new Map(commits.map(({ sha }): [string, SummaryMatch<Summary>[]] => [sha, []]));
  const add = ({ sha }: { sha: string }, summary: Summary, via: MatchMethod): unknown =>
    matches.get(sha)?.push({ summary, via });
  for (const summary of summaries) add({ sha: summary.commit }, summary, 'hash');

  const touching = new Map<string, LogCommit[]>();
  const noteFiles = (some: LogCommit[]): void => {
    for (const commit of some) for (const file of commit.files) addTo(touching, file, commit);
  };
  noteFiles(commits);
  const candidatesOf = (summary: Summary): LogCommit[] =>
    unique(listSummaryFiles(summary).flatMap((file) => touching.get(file) ?? []));
  const isTitled = (subject: string, { title }: Summary): boolean =>
    title === subject || title === cleanText(project, subject);
  const exact = new Set(summaries.map(({ commit }) => commit));

  const loose = summaries.filter((summary) => {
    const others = candidatesOf(summary).filter(({ sha }) => !exact.has(sha));
    const copies = others.filter(
      (commit) => authorTime(commit) === authorTime(summary) && isTitled(commit.subject, summary),
    );
    for (const copy of copies) add(copy, summary, 'date');
    for (const commit of others) {
      const target = /^(?:(?:fixup|squash|amend)! )+(.+)/.exec(commit.subject)?.[1];
      if (target && authorTime(commit) >= authorTime(summary) && isTitled(target, summary))
        add(commit, summary, 'fixup');
    }
    return copies.length === 0 && !matches.has(summary.commit) && candidatesOf(summary).length > 0;
  });
  if (loose.length > 0) {
    const history = readAncestors(project.root, commits);
    const orphans = loose.filter(
      (summary) =>
        !history
          .get(authorTime(summary))
          ?.some(({ sha, subject }) => sha === summary.commit || isTitled(subject, summary)),
    );
    // Several commits may share a second, and the one that holds the work need not be among those asked for.
    const sameSecond = orphans.flatMap((summary) => history.get(authorTime(summary)) ?? []);
    const rivals = unique(sameSecond.flatMap(({ sha }) => (matches.has(sha) ? [] : sha)));
    noteFiles(readLogCommits(project.root, rivals));
    for (const [summary, commit, via] of matchOrphans(project.root, orphans, candidatesOf, rivals))
      add(commit, summary, via);
  }
  for (const list of matches.values())
    list.sort(
      (a, b) =>
        authorTime(a.summary) - authorTime(b.summary) || compareText(a.summary.title, b.summary.title),
    );
  return matches;
}

/** These commits and their ancestors, by author date. A summary whose commit is among them is no orphan. */
function readAncestors(root: string, commits: LogCommit[]): Map<number, { sha: string; subject: string }[]> {
  const tips = commits.map(({ sha }) => `${sha}\n`).join('');
  const log =
    tryGit(root, [...GIT_LOG, `-${MAX_SCANNED_COMMITS}`, '--format=%H %at %s', '--stdin'], tips) ?? '';
  const history = new Map<number, { sha: string; subject: string }[]>();
  for (const [, sha = '', seconds, subject = ''] of log.matchAll(/^(\w+) (\d+) (.*)/gm))
    addTo(history, Number(seconds) * 1000, { sha, subject });
  return history;
}

/** For each summary whose commit is gone, finds the commit that holds its work now. A date is no proof for `rivals`. */
function matchOrphans<Summary extends Entry>(
  root: string,
  orphans: Summary[],
  candidatesOf: (summary: Summary) => LogCommit[],
  rivals: string[],
): [Summary, LogCommit, MatchMethod][] {
  // Work cannot land before it is done. The commit that first holds it is the likeliest.
  const heirsOf = (summary: Summary): LogCommit[] =>
    candidatesOf(summary)
      .filter(
        (commit) => commit.committedAt >= authorTime(summary) || authorTime(commit) === authorTime(summary),
      )
      .reverse()
      .sort((a, b) => a.committedAt - b.committedAt);
  const heirs = unique(orphans.flatMap(heirsOf));
  const compared = heirs.toSorted((a, b) => b.committedAt - a.committedAt).slice(0, MAX_COMPARED.commits);
  const shas = compared.map(({ sha }) => sha);
  const wanted = new Set(orphans.flatMap(listSummaryFiles));
  const files = unique(compared.flatMap((commit) => commit.files)).filter((file) => wanted.has(file));
  const patches = readAddedLines(root, shas, files.slice(0, MAX_COMPARED.files));
  const ids = readPatchIds(root, shas);
  const addedBy = findAddingCommits(root, heirs);

  /** The share of the summary's lines that the commit added too. */
  const overlap = ({ work }: Summary, { sha }: LogCommit): number => {
    const found = (work?.attribution ?? []).flatMap(({ file, marks }) => {
      const added = new Set(patches.get(sha)?.get(file)?.map(markLine));
      return files.includes(file) ? splitMarks(marks).map((mark) => added.has(mark)) : [];
    });
    return found.filter(Boolean).length / (found.length || 1);
  };
  return orphans.flatMap((summary): [Summary, LogCommit, MatchMethod][] => {
    const ways: [MatchMethod, (commit: LogCommit) => boolean][] = [
      ['patch', ({ sha }) => ids.has(sha) && ids.get(sha) === summary.work?.patch],
      ['lines', (commit) => overlap(summary, commit) >= 0.5],
      ['date', (commit) => authorTime(commit) === authorTime(summary) && !rivals.includes(commit.sha)],
      ['file', ({ sha }) => addedBy.get(summary.file) === sha],
    ];
    const own = heirsOf(summary);
    for (const [via, holds] of ways) {
      const heir = own.find(holds);
      if (heir) return [[summary, heir, via]];
    }
    return [];
  });
}

/** Maps each summary file that one of these commits added to that commit. */
function findAddingCommits(root: string, commits: LogCommit[]): Map<string, string> {
  const args = ['diff-tree', '--stdin', '-r', '-z', '--name-only', '--diff-filter=A'];
  const input = commits.map(({ sha }) => `${sha}\n`).join('');
  const addedBy = new Map<string, string>();
  let sha = '';
  for (const field of input ? splitFields(tryGit(root, [...args, '--', `${STORE}/commits`], input)) : []) {
    if (field.startsWith(`${STORE}/`)) addedBy.set(field, sha);
    else sha = field;
  }
  return addedBy;
}
