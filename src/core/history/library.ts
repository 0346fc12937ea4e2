/* Joins commits to their summaries and to the wisdom that they taught, on any branch. */

import { readBlobTexts } from '../../base/git/blobs';
import { GIT_LOG, type LogCommit, readShallowEdge } from '../../base/git/log';
import { splitFields, tryGit } from '../../base/git/run';
import { isGit, type Project, STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { oneLine } from '../../base/util/text';
import { type Entry, isSendableKind, isWisdom, type Section } from '../entries/entry';
import { deriveId } from '../entries/id';
import { parseEntry } from '../entries/parse';
import { isUnconfirmed } from '../entries/source-traits';
import { type IndexedEntry, KEY } from '../index/format';
import type { Index } from '../index/reader';
import { readCommitEntries } from '../sources/commit-entries';
import { readChronicleNotes } from '../sources/log';
import { matchSummaries, type SummaryMatch } from './match';
import { listCommitsInRange, shallowCloneError } from './range';

type SectionText = Pick<Section, 'heading' | 'text'>;

/** An indexed entry, or one that this work tree lacks, with its text and the commit that has its file. */
export type EntryOnAnyBranch = IndexedEntry | (Entry & { sections: SectionText[]; at?: string });

/** A commit, with all that is known about it. */
export interface ExplainedCommit extends LogCommit {
  summaries: SummaryMatch<EntryOnAnyBranch>[];
  /** The wisdom that it taught, whatever its status. */
  learned: EntryOnAnyBranch[];
}

/** Bounds both the commits that are looked at on other branches and the entries that are read there. */
const MAX_FROM_BRANCHES = 300;

/** The entries that history can point to: those of the index, and those that only other branches have. */
export class EntryLibrary {
  private others?: EntryOnAnyBranch[];

  /** `tips` are commits whose entries are looked for too, in addition to the branches. */
  constructor(
    readonly project: Project,
    readonly index: Index,
    private readonly tips: string[] = [],
  ) {}

  sectionsOf(entry: EntryOnAnyBranch): SectionText[] {
    return 'sections' in entry ? entry.sections : this.index.sectionsOf(entry);
  }

  fullText(entry: EntryOnAnyBranch): string {
    return this.sectionsOf(entry)
      .flatMap(({ heading, text }, i, all) =>
        heading && heading !== entry.title && heading !== all[i - 1]?.heading
          ? [`${heading}:`, text]
          : [text],
      )
      .join('\n\n');
  }

  /** Lists the items in a summary's sections whose heading matches. Text that is no list is one item. */
  listItems(summary: EntryOnAnyBranch, heading: RegExp): string[] {
    return this.sectionsOf(summary)
      .filter((section) => heading.test(section.heading))
      .flatMap(({ text }) => (text.startsWith('- ') ? text.slice(2).split('\n- ') : text));
  }

  /** The title, and the text where that says more. */
  titleAndText(entry: EntryOnAnyBranch): string {
    const text = oneLine(this.fullText(entry));
    return text.startsWith(entry.title.replace(/…$/, ''))
      ? text
      : `${entry.title.replace(/(?<![.!?:])$/, '.')} ${text}`;
  }

  summaries(): EntryOnAnyBranch[] {
    return [...this.index.listEntriesAt(KEY.summaries), ...this.entriesOnOtherBranches()].filter(
      ({ kind, file }) => kind === 'summary' && file,
    );
  }

  explain(commits: LogCommit[]): ExplainedCommit[] {
    const matches = matchSummaries(this.project, commits, this.summaries());
    const statedBy = this.findMessageEntries(commits);
    return commits.map((commit) => {
      const summaries = matches.get(commit.sha) ?? [];
      const stated = statedBy.get(commit.sha) ?? [];
      // A summary that was never shared is missing here, but its id can be derived from its commit.
      const ids =
        summaries.length > 0 ? summaries.map(({ summary }) => summary.id) : [deriveId('summary', commit.sha)];
      const recorded = ids.flatMap((id) => [
        ...this.index.listEntriesAt(KEY.learned(id)),
        ...this.entriesOnOtherBranches().filter(({ summary }) => summary === id),
      ]);
      const chronicled = stated
        .filter(({ kind }) => kind === 'summary')
        .map((summary) => ({ summary, via: 'hash' as const }));
      return {
        ...commit,
        summaries: [...summaries, ...chronicled],
        learned: unique([...recorded, ...stated]).filter(
          ({ kind, source }) => !isUnconfirmed({ source }) && isSendableKind(kind),
        ),
      };
    });
  }

  /** Maps each commit to the entries in its message and note. Only those that the index lacks are parsed. */
  private findMessageEntries(commits: LogCommit[]): Map<string, EntryOnAnyBranch[]> {
    const stated = new Map<string, EntryOnAnyBranch[]>(
      commits.map(({ sha }) => [sha, this.index.listEntriesAt(KEY.stated(sha))]),
    );
    const unknown = commits.filter(({ sha }) => stated.get(sha)?.length === 0);
    if (unknown.length === 0) return stated;
    const shas = unknown.map(({ sha }) => sha);
    const notes = readChronicleNotes(this.project.root, shas);
    for (const commit of unknown) {
      const own = readCommitEntries({ ...commit, note: notes.get(commit.sha) }).map(
        ({ entry, text }) => this.index.find(entry.id) ?? { ...entry, sections: [{ heading: '', text }] },
      );
      stated.set(commit.sha, own);
    }
    return stated;
  }

  /** A cherry-pick, or a question about a branch, needs summaries that are committed only there. */
  private entriesOnOtherBranches(): EntryOnAnyBranch[] {
    this.others ??= this.readOtherBranches();
    return this.others;
  }

  private readOtherBranches(): EntryOnAnyBranch[] {
    const { root } = this.project;
    const range = [`-${MAX_FROM_BRANCHES}`, '--branches', '--remotes', ...this.tips, '--not', 'HEAD'];
    const paths = ['--', `${STORE}/commits`, `${STORE}/wisdom`];
    const format = ['-z', '--format=%H', '--name-only', '--no-renames', '--diff-filter=AM'];
    const listing = tryGit(root, [...GIT_LOG, ...format, ...range, ...paths]);
    const newest = new Map<string, string>();
    let sha = '';
    for (const field of splitFields(listing).map((one) => one.replace(/^\n/, ''))) {
      if (!field.startsWith(`${STORE}/`)) sha = field;
      else if (field.endsWith('.md') && !newest.has(field) && !this.index.find(field)) newest.set(field, sha);
    }
    const wanted = [...newest].slice(0, MAX_FROM_BRANCHES);
    const objects = wanted.map(([file, at]) => `${at}:${file}`);
    const texts = readBlobTexts(root, objects);
    return wanted.flatMap(([file, at], i) => {
      const kind = file.startsWith(`${STORE}/commits`) ? 'summary' : 'insight';
      const text = decodeText(Buffer.from(texts[i] ?? '')) ?? '';
      if (text.length > 100_000) return [];
      const { entry, sections } = parseEntry(text, { source: 'store', file, kind });
      return this.index.find(entry.id) ? [] : { ...entry, sections, at };
    });
  }
}

/** The commits of a range, newest first, with their summaries and their wisdom. */
export function explainRange(
  project: Project,
  index: Index,
  range: string,
): { library: EntryLibrary; commits: ExplainedCommit[] } {
  const commits = listCommitsInRange(project.root, range);
  // The oldest commit of a shallow clone seems to have added every file.
  const edge = isGit(project) ? readShallowEdge(project) : undefined;
  if (commits.some(({ sha }) => edge?.has(sha))) throw shallowCloneError(range);
  const library = new EntryLibrary(project, index, commits[0] ? [commits[0].sha] : []);
  return { library, commits: library.explain(commits) };
}

/** Lists each summary once, oldest first. */
export function listSummaries(commits: ExplainedCommit[]): EntryOnAnyBranch[] {
  return unique(commits.toReversed().flatMap(({ summaries }) => summaries.map(({ summary }) => summary)));
}

/** Lists each entry once, oldest first. */
export function listCurrentWisdom(commits: ExplainedCommit[]): EntryOnAnyBranch[] {
  const all = commits.toReversed().flatMap(({ learned }) => learned);
  const replaced = new Set(all.flatMap(({ supersedes }) => supersedes));
  return [...new Map(all.map((entry) => [entry.id, entry])).values()].filter(
    ({ id, alias = id, kind, status }) =>
      isWisdom(kind) && status === 'active' && !replaced.has(id) && !replaced.has(alias),
  );
}
