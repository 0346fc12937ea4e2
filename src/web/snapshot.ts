import { Api } from '../api/api';
import { untrackedFiles } from '../base/git/files';
import { isGit, type Project } from '../base/project/project';
import type { IndexedEntry } from '../core/index/format';
import type { Index } from '../core/index/reader';
import { CodeReader } from '../core/staleness/reader';
import { type Staleness, stalenessOf } from '../core/staleness/stale';
import { today } from '../core/store/names';
import { daysAdded } from './added';
import { Refusal } from './guard';
import { type Link, linksIn } from './links';
import type { Traces } from './traces';

/** The state of the project between two changes. It caches whatever is slow to work out. */
export class Snapshot {
  readonly api: Api;
  private readonly reader: CodeReader;
  private readonly checked = new Map<IndexedEntry, Staleness>();
  private linked?: Link[];
  private added?: Map<string, string>;
  private untracked?: Set<string>;

  constructor(
    readonly project: Project,
    readonly index: Index,
    readonly traces: Traces,
  ) {
    this.api = new Api(project, { cwd: project.root, index });
    this.reader = new CodeReader(project.root);
  }

  /** Finds an entry by its id or file. A request can name only what the index holds. */
  entry(id: string): IndexedEntry {
    const entry = this.index.find(id);
    if (entry) return entry;
    const problem = this.index.problems().find(({ file }) => file === id);
    if (problem) throw new Refusal(404, `${id}: ${problem.cause}. ${problem.fix}`);
    throw new Refusal(404, `No entry has the id or file "${id}". It may be empty, renamed or deleted.`);
  }

  links(): Link[] {
    this.linked ??= linksIn(this.index);
    return this.linked;
  }

  staleness(entry: IndexedEntry): Staleness {
    const staleness = this.checked.get(entry) ?? stalenessOf(this.reader, entry);
    this.checked.set(entry, staleness);
    return staleness;
  }

  /** Returns the day that the entry states, or else the day of the commit that added it, or else ''. */
  dayOf({ created, file }: IndexedEntry): string {
    if (created) return created;
    this.added ??= daysAdded(this.project.root, this.index.entries());
    const day = this.added.get(file);
    if (day) return day;
    // An entry that nobody has committed yet counts as added today.
    this.untracked ??= new Set(isGit(this.project) ? untrackedFiles(this.project.root) : []);
    return this.untracked.has(file) ? today() : '';
  }
}
