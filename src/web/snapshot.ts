import { Api } from '../api/api';
import { untrackedFiles } from '../base/git/files';
import { isGit, type Project } from '../base/project/project';
import type { IndexedEntry } from '../core/index/format';
import type { Index } from '../core/index/reader';
import { CodeReader } from '../core/staleness/reader';
import { checkStaleness, type Staleness } from '../core/staleness/stale';
import { today } from '../core/store/names';
import { findDaysAdded } from './added';
import { HttpError } from './guard';
import { type EntryRelation, findRelations } from './links';
import type { Traces } from './traces';

/** The state of the project between two changes. It caches whatever is slow to work out. */
export class Snapshot {
  readonly api: Api;
  private readonly reader: CodeReader;
  private readonly stalenessCache = new Map<IndexedEntry, Staleness>();
  private readonly answers = new Map<unknown, unknown>();
  private linked?: EntryRelation[];
  private added?: Map<string, string>;
  private untracked?: Set<string>;

  constructor(
    readonly project: Project,
    readonly index: Index,
    readonly traces: Traces,
  ) {
    this.api = new Api(project, { cwd: project.root, index, isServer: true });
    this.reader = new CodeReader(project.root);
  }

  /** Finds an entry by its id or file. A request can name only what the index holds. */
  requireEntry(id: string): IndexedEntry {
    const entry = this.index.find(id);
    if (entry) return entry;
    const problem = this.index.problems().find(({ file }) => file === id);
    if (problem) throw new HttpError(404, `${id}: ${problem.cause}. ${problem.fix}`);
    throw new HttpError(404, `No entry has the id or file "${id}". It may be empty, renamed or deleted.`);
  }

  /** Works something out once for this state of the project. It is kept under `key`, or else under `work`. */
  remember<T>(work: (snapshot: Snapshot) => T, key: unknown = work): T {
    if (!this.answers.has(key)) this.answers.set(key, work(this));
    return this.answers.get(key) as T;
  }

  links(): EntryRelation[] {
    this.linked ??= findRelations(this.index);
    return this.linked;
  }

  staleness(entry: IndexedEntry): Staleness {
    const staleness = this.stalenessCache.get(entry) ?? checkStaleness(this.reader, entry);
    this.stalenessCache.set(entry, staleness);
    return staleness;
  }

  /** Returns the day that the entry states, or else the day of the commit that added it, or else ''. */
  findDay({ created, file }: IndexedEntry): string {
    if (created) return created;
    this.added ??= findDaysAdded(this.project.root, this.index.entries());
    const day = this.added.get(file);
    if (day) return day;
    // An entry that nobody has committed yet counts as added today.
    this.untracked ??= new Set(isGit(this.project) ? untrackedFiles(this.project.root) : []);
    return this.untracked.has(file) ? today() : '';
  }
}
