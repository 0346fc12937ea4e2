import { logOf } from '../git/log';
import type { IndexedEntry } from '../search/index-format';
import type { Index } from '../search/index-reader';
import { CodeReader } from '../staleness/reader';
import { type Staleness, stalenessOf } from '../staleness/stale';
import { type Project, STORE } from '../state/project';
import { Refusal } from './guard';
import type { Traces } from './traces';

/** The project between two changes. What is slow to work out is kept for that long. */
export class Snapshot {
  private readonly reader: CodeReader;
  private readonly checked = new Map<IndexedEntry, Staleness>();
  private added?: Map<string, string>;

  constructor(
    readonly project: Project,
    readonly index: Index,
    readonly traces: Traces,
  ) {
    this.reader = new CodeReader(project.root);
  }

  /** By id, or by file. Only what the index holds can be named. */
  entry(id: string): IndexedEntry {
    const entry = this.index.find(id);
    if (entry) return entry;
    throw new Refusal(404, `No entry has the id or file "${id}". It may have been renamed or deleted.`);
  }

  staleness(entry: IndexedEntry): Staleness {
    const staleness = this.checked.get(entry) ?? stalenessOf(this.reader, entry);
    this.checked.set(entry, staleness);
    return staleness;
  }

  /** The day that it states. A file of the store that states none has that of its commit, or else its own. */
  dayOf({ created, source, file, stamp }: IndexedEntry): string {
    if (created || source !== 'store') return created;
    this.added ??= new Map(
      logOf(this.project.root, ['--diff-filter=A', 'HEAD', '--', STORE]).flatMap(({ files, authored }) =>
        files.map((name) => [name, authored.slice(0, 10)] as const),
      ),
    );
    return this.added.get(file) ?? new Date(stamp > 0 ? stamp : Date.now()).toISOString().slice(0, 10);
  }
}
