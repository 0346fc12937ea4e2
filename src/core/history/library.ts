/* Joins commits to their summaries and to the wisdom that they taught, on any branch. */

import { blobsOf } from '../../base/git/blobs';
import { LOG, type Logged, shallowEdge } from '../../base/git/log';
import { fields, tryGit } from '../../base/git/run';
import { isGit, type Project, STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { oneLine } from '../../base/util/text';
import { type Entry, isSendableKind, isWisdom, type Section } from '../entries/entry';
import { idFor } from '../entries/id';
import { parseEntry } from '../entries/parse';
import { isUnconfirmed } from '../entries/source-traits';
import { type IndexedEntry, KEY } from '../index/format';
import type { Index } from '../index/reader';
import { chronicleNotes } from '../sources/log';
import { statedIn } from '../sources/messages';
import { type Match, matchSummaries } from './match';
import { commitsIn, tooShallow } from './range';

type Part = Pick<Section, 'heading' | 'text'>;

/** An indexed entry, or one that this work tree lacks, with its text and the commit that has its file. */
export type Shelved = IndexedEntry | (Entry & { sections: Part[]; at?: string });

/** A commit, with all that is known about it. */
export interface Explained extends Logged {
  summaries: Match<Shelved>[];
  /** The wisdom that it taught, whatever its status. */
  learned: Shelved[];
}

/** Bounds both the commits that are looked at on other branches and the entries that are read there. */
const MAX_ELSEWHERE = 300;

/** The entries that history can point to: those of the index, and those that only other branches have. */
export class Library {
  private others?: Shelved[];

  /** `tips` are commits whose entries are looked for too, in addition to the branches. */
  constructor(
    readonly project: Project,
    readonly index: Index,
    private readonly tips: string[] = [],
  ) {}

  sectionsOf(entry: Shelved): Part[] {
    return 'sections' in entry ? entry.sections : this.index.sectionsOf(entry);
  }

  textOf(entry: Shelved): string {
    return this.sectionsOf(entry)
      .flatMap(({ heading, text }, i, all) =>
        heading && heading !== entry.title && heading !== all[i - 1]?.heading
          ? [`${heading}:`, text]
          : [text],
      )
      .join('\n\n');
  }

  /** Lists the items in a summary's sections whose heading matches. Text that is no list is one item. */
  itemsOf(summary: Shelved, heading: RegExp): string[] {
    return this.sectionsOf(summary)
      .filter((section) => heading.test(section.heading))
      .flatMap(({ text }) => (text.startsWith('- ') ? text.slice(2).split('\n- ') : text));
  }

  /** The title, and the text where that says more. */
  gistOf(entry: Shelved): string {
    const text = oneLine(this.textOf(entry));
    return text.startsWith(entry.title.replace(/…$/, ''))
      ? text
      : `${entry.title.replace(/(?<![.!?:])$/, '.')} ${text}`;
  }

  summaries(): Shelved[] {
    return [...this.index.listed(KEY.summaries), ...this.elsewhere()].filter(
      ({ kind, file }) => kind === 'summary' && file,
    );
  }

  explain(commits: Logged[]): Explained[] {
    const matches = matchSummaries(this.project, commits, this.summaries());
    const statedBy = this.statedBy(commits);
    return commits.map((commit) => {
      const summaries = matches.get(commit.sha) ?? [];
      const stated = statedBy.get(commit.sha) ?? [];
      // A summary that was never shared is missing here, but its id can be derived from its commit.
      const ids =
        summaries.length > 0 ? summaries.map(({ summary }) => summary.id) : [idFor('summary', commit.sha)];
      const recorded = ids.flatMap((id) => [
        ...this.index.listed(KEY.learned(id)),
        ...this.elsewhere().filter(({ summary }) => summary === id),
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
  private statedBy(commits: Logged[]): Map<string, Shelved[]> {
    const stated = new Map<string, Shelved[]>(
      commits.map(({ sha }) => [sha, this.index.listed(KEY.stated(sha))]),
    );
    const unknown = commits.filter(({ sha }) => stated.get(sha)?.length === 0);
    if (unknown.length === 0) return stated;
    const shas = unknown.map(({ sha }) => sha);
    const notes = chronicleNotes(this.project.root, shas);
    for (const commit of unknown) {
      const own = statedIn({ ...commit, note: notes.get(commit.sha) }).map(
        ({ entry, text }) => this.index.find(entry.id) ?? { ...entry, sections: [{ heading: '', text }] },
      );
      stated.set(commit.sha, own);
    }
    return stated;
  }

  /** A cherry-pick, or a question about a branch, needs summaries that are committed only there. */
  private elsewhere(): Shelved[] {
    this.others ??= this.readElsewhere();
    return this.others;
  }

  private readElsewhere(): Shelved[] {
    const { root } = this.project;
    const range = [`-${MAX_ELSEWHERE}`, '--branches', '--remotes', ...this.tips, '--not', 'HEAD'];
    const paths = ['--', `${STORE}/commits`, `${STORE}/wisdom`];
    const format = ['-z', '--format=%H', '--name-only', '--no-renames', '--diff-filter=AM'];
    const listing = tryGit(root, [...LOG, ...format, ...range, ...paths]);
    const newest = new Map<string, string>();
    let sha = '';
    for (const field of fields(listing).map((one) => one.replace(/^\n/, ''))) {
      if (!field.startsWith(`${STORE}/`)) sha = field;
      else if (field.endsWith('.md') && !newest.has(field) && !this.index.find(field)) newest.set(field, sha);
    }
    const wanted = [...newest].slice(0, MAX_ELSEWHERE);
    const objects = wanted.map(([file, at]) => `${at}:${file}`);
    const texts = blobsOf(root, objects);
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
): { library: Library; commits: Explained[] } {
  const commits = commitsIn(project.root, range);
  // The oldest commit of a shallow clone seems to have added every file.
  const edge = isGit(project) ? shallowEdge(project) : undefined;
  if (commits.some(({ sha }) => edge?.has(sha))) throw tooShallow(range);
  const library = new Library(project, index, commits[0] ? [commits[0].sha] : []);
  return { library, commits: library.explain(commits) };
}

/** Lists each summary once, oldest first. */
export function summariesOf(commits: Explained[]): Shelved[] {
  return unique(commits.toReversed().flatMap(({ summaries }) => summaries.map(({ summary }) => summary)));
}

/** Lists each entry once, oldest first. */
export function wisdomOf(commits: Explained[]): Shelved[] {
  const all = commits.toReversed().flatMap(({ learned }) => learned);
  const replaced = new Set(all.flatMap(({ supersedes }) => supersedes));
  return [...new Map(all.map((entry) => [entry.id, entry])).values()].filter(
    ({ id, alias = id, kind, status }) =>
      isWisdom(kind) && status === 'active' && !replaced.has(id) && !replaced.has(alias),
  );
}
