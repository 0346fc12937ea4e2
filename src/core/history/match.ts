import { patchIds } from '../../base/git/commits';
import { addedLines } from '../../base/git/diff';
import { LOG, type Logged } from '../../base/git/log';
import { fields, tryGit } from '../../base/git/run';
import { type Project, STORE } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { addTo, unique } from '../../base/util/collections';
import { compareText } from '../../base/util/text';
import type { Entry } from '../entries/entry';
import { MAX_COMMITS } from '../sources/log';
import { markOf, splitMarks } from './lines';

/** How a summary was matched to its commit, from the most certain way to the least. */
export type Via = 'hash' | 'date' | 'fixup' | 'patch' | 'lines' | 'file';

export interface Match<Summary> {
  summary: Summary;
  via: Via;
}

/** Bounds the patches that are read, and a command line's length. */
const MAX_COMPARED = { commits: 500, files: 200 };

const timeOf = ({ authored }: { authored: string }): number => Date.parse(authored);

/** Adds the attribution's files, because redaction may have taken `logo@2x.png` in `files` for a secret. */
export function filesOf({ files, work }: Entry): string[] {
  return [...files, ...(work?.attribution.map(({ file }) => file) ?? [])];
}

/** Finds each commit's summaries, oldest first, however it was rewritten since. A squash has several. */
export function matchSummaries<Summary extends Entry>(
  project: Project,
  commits: Logged[],
  summaries: Summary[],
): Map<string, Match<Summary>[]> {
  const matches = new Map(commits.map(({ sha }): [string, Match<Summary>[]] => [sha, []]));
  const add = ({ sha }: { sha: string }, summary: Summary, via: Via): unknown =>
    matches.get(sha)?.push({ summary, via });
  for (const summary of summaries) add({ sha: summary.commit }, summary, 'hash');

  const touching = new Map<string, Logged[]>();
  for (const commit of commits) for (const file of commit.files) addTo(touching, file, commit);
  const candidatesOf = (summary: Summary): Logged[] =>
    unique(filesOf(summary).flatMap((file) => touching.get(file) ?? []));
  const isTitled = (subject: string, { title }: Summary): boolean =>
    title === subject || title === cleanText(project, subject);
  const exact = new Set(summaries.map(({ commit }) => commit));

  const loose = summaries.filter((summary) => {
    const others = candidatesOf(summary).filter(({ sha }) => !exact.has(sha));
    const copies = others.filter(
      (commit) => timeOf(commit) === timeOf(summary) && isTitled(commit.subject, summary),
    );
    for (const copy of copies) add(copy, summary, 'date');
    for (const commit of others) {
      const target = /^(?:(?:fixup|squash|amend)! )+(.+)/.exec(commit.subject)?.[1];
      if (target && timeOf(commit) >= timeOf(summary) && isTitled(target, summary))
        add(commit, summary, 'fixup');
    }
    return copies.length === 0 && !matches.has(summary.commit) && candidatesOf(summary).length > 0;
  });
  if (loose.length > 0) {
    const history = historyOf(project.root, commits);
    const orphans = loose.filter(
      (summary) =>
        !history
          .get(timeOf(summary))
          ?.some(({ sha, subject }) => sha === summary.commit || isTitled(subject, summary)),
    );
    for (const [summary, commit, via] of adopt(project.root, orphans, candidatesOf))
      add(commit, summary, via);
  }
  for (const list of matches.values())
    list.sort(
      (a, b) => timeOf(a.summary) - timeOf(b.summary) || compareText(a.summary.title, b.summary.title),
    );
  return matches;
}

/** These commits and their ancestors, by author date. A summary whose commit is among them is no orphan. */
function historyOf(root: string, commits: Logged[]): Map<number, { sha: string; subject: string }[]> {
  const tips = commits.map(({ sha }) => `${sha}\n`).join('');
  const log = tryGit(root, [...LOG, `-${MAX_COMMITS}`, '--format=%H %at %s', '--stdin'], tips) ?? '';
  const history = new Map<number, { sha: string; subject: string }[]>();
  for (const [, sha = '', seconds, subject = ''] of log.matchAll(/^(\w+) (\d+) (.*)/gm))
    addTo(history, Number(seconds) * 1000, { sha, subject });
  return history;
}

/** For each summary whose commit is gone, finds the commit that holds its work now. */
function adopt<Summary extends Entry>(
  root: string,
  orphans: Summary[],
  candidatesOf: (summary: Summary) => Logged[],
): [Summary, Logged, Via][] {
  // Work cannot land before it is done. The commit that first holds it is the likeliest.
  const heirsOf = (summary: Summary): Logged[] =>
    candidatesOf(summary)
      .filter((commit) => commit.committedAt >= timeOf(summary) || timeOf(commit) === timeOf(summary))
      .reverse()
      .sort((a, b) => a.committedAt - b.committedAt);
  const heirs = unique(orphans.flatMap(heirsOf));
  const compared = heirs.toSorted((a, b) => b.committedAt - a.committedAt).slice(0, MAX_COMPARED.commits);
  const shas = compared.map(({ sha }) => sha);
  const wanted = new Set(orphans.flatMap(filesOf));
  const files = unique(compared.flatMap((commit) => commit.files)).filter((file) => wanted.has(file));
  const patches = addedLines(root, shas, files.slice(0, MAX_COMPARED.files));
  const ids = patchIds(root, shas);
  const addedBy = summariesAddedBy(root, heirs);

  /** The share of the summary's lines that the commit added too. */
  const overlap = ({ work }: Summary, { sha }: Logged): number => {
    const found = (work?.attribution ?? []).flatMap(({ file, marks }) => {
      const added = new Set(patches.get(sha)?.get(file)?.map(markOf));
      return files.includes(file) ? splitMarks(marks).map((mark) => added.has(mark)) : [];
    });
    return found.filter(Boolean).length / (found.length || 1);
  };
  return orphans.flatMap((summary): [Summary, Logged, Via][] => {
    const ways: [Via, (commit: Logged) => boolean][] = [
      ['patch', ({ sha }) => ids.has(sha) && ids.get(sha) === summary.work?.patch],
      ['lines', (commit) => overlap(summary, commit) >= 0.5],
      ['date', (commit) => timeOf(commit) === timeOf(summary)],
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
function summariesAddedBy(root: string, commits: Logged[]): Map<string, string> {
  const args = ['diff-tree', '--stdin', '-r', '-z', '--name-only', '--diff-filter=A'];
  const input = commits.map(({ sha }) => `${sha}\n`).join('');
  const addedBy = new Map<string, string>();
  let sha = '';
  for (const field of input ? fields(tryGit(root, [...args, '--', `${STORE}/commits`], input)) : []) {
    if (field.startsWith(`${STORE}/`)) addedBy.set(field, sha);
    else sha = field;
  }
  return addedBy;
}
