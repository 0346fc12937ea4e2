/*
 * After a checkout or an edit, a hook in a large store does not wait for a rebuild. It indexes only the entries that
 * changed, lays them over the last index, and leaves the rebuild to the background.
 */

import path from 'node:path';
import { configFiles } from '../../base/config/settings';
import { type Project, privateStore } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { pathInside, readJson, readStamp, tryStat } from '../../base/util/files';
import type { Entry } from '../entries/entry';
import { MAX_ENTRY_BYTES } from '../sources/discover';
import type { SourceFile } from '../sources/source-file';
import { SOURCES } from '../sources/sources';
import { walkFiles } from '../sources/walk';
import { assembleIndex } from './assemble';
import { analyseInTime } from './build';
import type { IndexItem } from './content';
import { CLONE_SOURCES } from './contents';
import { indexFiles, LARGE_STORE, openStoredIndex, type Stamps } from './files';
import {
  type IndexedEntry,
  type IndexedRule,
  type IndexMeta,
  KEY,
  type Overview,
  TRAITS_PER_ENTRY,
} from './format';
import { JoinedRecords, type Part } from './joined';
import { Index } from './reader';
import { type Records, Table } from './table';

const MAX_CHANGED = 100;
const RULE_KEYS = [KEY.errors, KEY.content, KEY.lines];
const RULE_PREFIXES = [KEY.folder, KEY.program, KEY.name].map((key) => key(''));

/** How the store's files differ from those of an index. A changed file is in both lists. */
export interface Changes {
  removed: string[];
  added: (Pick<SourceFile, 'path' | 'place'> & { stamp: number })[];
}

/** Undefined unless the store is large, and all that changed is a few of its entries that bear on no other. */
export function openPatchedIndex(project: Project, deadline: () => number): Index | undefined {
  const last = openStoredIndex(project);
  const changed = last && last.meta.entries > LARGE_STORE ? findChangedEntries(project, last) : undefined;
  const patched = last && changed && applyChanges(project, last, describeChanges(project, changed), deadline);
  if (!patched) last?.close();
  return patched;
}

function describeChanges(project: Project, changed: string[]): Changes {
  const all = changed.map((absolute): Changes['added'][number] => ({
    path: absolute,
    stamp: readStamp(absolute),
    place: {
      source: 'store',
      file: pathInside(project.root, absolute) as string,
      kind: findStoreFolder(project, absolute)?.kind ?? 'insight',
    },
  }));
  return { removed: all.map(({ place }) => place.file), added: all.filter(({ stamp }) => stamp) };
}

/** Lays the changes over an index of this work tree or of another. Undefined if they are many, or bear on other entries. */
export function applyChanges(
  project: Project,
  last: Index,
  { removed, added }: Changes,
  deadline: () => number,
): Index | undefined {
  if (Math.max(removed.length, added.length) > MAX_CHANGED) return undefined;
  const isTied = ({ supersedes, line }: Entry): boolean => supersedes.length > 0 || Boolean(line);
  const replaced = removed.flatMap((file) => last.find(file) ?? []);
  if (replaced.some((old) => isTied(old) || old.status === 'superseded' || old.exportedTo || old.moved))
    return undefined;
  const items: IndexItem[] = [];
  for (const file of added) {
    const analysis = analyseInTime(file, deadline);
    if (!analysis || (analysis.content && isTied(analysis.content.entry))) return undefined;
    // An entry's file takes the place of the trailer that came ahead of it.
    const twin = analysis.content && last.find(analysis.content.entry.id);
    if (twin?.exported) replaced.push(twin);
    if (analysis.content) items.push({ ...analysis.content, stamp: file.stamp, since: 0, hostLoads: false });
  }
  const patch = Table.from(assembleIndex(items, [], new Map(), [], last.meta));
  return new Index(
    new PatchedRecords(last.table, patch, new Set(replaced.map(({ number }) => number)), project.root),
  );
}

function findStoreFolder({ root }: Project, file: string): (typeof SOURCES)[number] | undefined {
  return SOURCES.find(
    (source) => source.name === 'store' && pathInside(path.join(root, source.path), file) !== undefined,
  );
}

/** The store's files that were added, changed or removed. Undefined if any other source or setting changed. */
function findChangedEntries(project: Project, last: Index): string[] | undefined {
  const { quick, full } = indexFiles(project);
  const saved = [quick, full].map((file) => readJson<Stamps>(file));
  if (
    saved.some((one) => one?.signature !== last.meta.signature) ||
    tryStat(path.join(project.root, '.heedignore'))
  )
    return undefined;
  const stamps = new Map(saved.flatMap((one) => one?.stamps ?? []));
  const changed: string[] = [];
  for (const [file, stamp] of stamps) {
    if (readStamp(file) === stamp || canWait(project, file)) continue;
    // Hooks keep no stamps of docs, so any change among them would look like thousands of new files.
    if ((findStoreFolder(project, file)?.kind ?? 'doc') === 'doc' || file.endsWith('.loreignore'))
      return undefined;
    const { files, linked, leadOut, unlisted } = walkFiles(file, project.root);
    if (linked.length + leadOut.length + unlisted.length > 0) return undefined;
    changed.push(...files.filter((one) => one === file || !stamps.has(one)));
    if (!tryStat(file)) changed.push(file);
  }
  const isSkipped = (file: string): boolean => (tryStat(file)?.size ?? 0) > MAX_ENTRY_BYTES;
  const hasOwnIgnoreFile = [...stamps].some(([file, stamp]) => stamp && file.endsWith('.loreignore'));
  return hasOwnIgnoreFile || changed.some(isSkipped) ? undefined : unique(changed);
}

/** What git's log, the drafts and the other worktrees add can come a few seconds late. */
function canWait(project: Project, file: string): boolean {
  if (!project.git || file === configFiles(project).clone) return false;
  const isPrivateEntry = pathInside(privateStore({ ...project, git: project.git }), file) !== undefined;
  return !isPrivateEntry && pathInside(project.git.commonDir, file) !== undefined;
}

/** The last index without the `replaced` entries, and then the patch's. A patch has no triggers. */
class PatchedRecords extends JoinedRecords {
  private readonly patch: Part;
  /** The last index is another work tree's. */
  private readonly isBorrowed: boolean;

  constructor(
    last: Records,
    patch: Records,
    private readonly replaced: Set<number>,
    root: string,
  ) {
    super(last, [patch], ' patched', []);
    this.patch = this.parts[1] as Part;
    const [old, added] = [this.meta, this.patch.meta];
    this.isBorrowed = old.root !== root;
    this.meta = {
      ...old,
      root,
      checksCommits: old.checksCommits || added.checksCommits,
      blocking: this.joinNumbers(old.blocking, added.blocking),
      beforeAnyCommand: this.joinNumbers(old.beforeAnyCommand, added.beforeAnyCommand),
      mentions: this.join(
        old.mentions,
        added.mentions,
        ({ entry }) => entry,
        (one, entry) => ({ ...one, entry }),
      ),
      symbols: this.join(
        old.symbols,
        added.symbols,
        ([entry]) => entry,
        ([, symbol], entry) => [entry, symbol],
      ),
    } satisfies IndexMeta;
  }

  override numbers(key: string): Uint32Array {
    const numbers = super.numbers(key);
    if (key === KEY.traits) for (const entry of this.replaced) numbers[entry * TRAITS_PER_ENTRY] = 0;
    if (key !== KEY.triggerStates) return numbers;
    const padded = new Uint32Array(this.meta.sections);
    padded.set(numbers);
    return padded;
  }

  protected override read(key: string): unknown {
    const both = <T>(): [T | undefined, T | undefined] => [this.notes.json(key), this.patch.table.json(key)];
    if (key.startsWith(KEY.id(''))) {
      const [old, added] = both<number>();
      return this.joinNumbers(old === undefined ? [] : [old], added === undefined ? [] : [added])[0];
    }
    if (key === KEY.overview) {
      const [old, added] = both<Overview>() as [Overview, Overview];
      const latest = old.latest.filter(([entry]) => !this.replaced.has(entry));
      return {
        ...old,
        latest,
        always: this.joinNumbers(old.always, added.always),
        todos: this.joinNumbers(old.todos, added.todos),
      };
    }
    if (!RULE_KEYS.some((one) => one === key) && !RULE_PREFIXES.includes(key.slice(0, 2)))
      return key.startsWith('e:') ? this.readPatchedEntry(key) : super.read(key);
    const [old = [], added = []] = both<IndexedRule<unknown>[]>();
    return [
      ...added.map(({ rule, entries }) => ({ rule, entries: this.joinNumbers([], entries) })),
      ...old.map(({ rule, entries }) => ({ rule, entries: this.joinNumbers(entries, []) })),
    ].filter(({ entries }) => entries.length > 0);
  }

  private readPatchedEntry(key: string): IndexedEntry {
    const entry = super.read(key) as IndexedEntry;
    // A check of a commit goes through all entries, and has to see that a replaced one no longer holds.
    if (this.replaced.has(entry.number)) return { ...entry, status: 'superseded' };
    if (!this.isBorrowed || entry.number >= this.patch.entry) return entry;
    // Another work tree's stamps mean nothing here, and it names the clone's files from its own root.
    const file = CLONE_SOURCES.includes(entry.source)
      ? path.resolve((this.parts[0] as Part).meta.root, entry.file)
      : entry.file;
    return { ...entry, file, stamp: 0 };
  }

  private joinNumbers(old: number[], added: number[]): number[] {
    return this.join(
      old,
      added,
      (entry) => entry,
      (_, entry) => entry,
    );
  }

  private join<T>(
    old: T[],
    added: T[],
    entryOf: (item: T) => number,
    renumber: (item: T, entry: number) => T,
  ): T[] {
    return [
      ...added.map((item) => renumber(item, entryOf(item) + this.patch.entry)),
      ...old.filter((item) => !this.replaced.has(entryOf(item))),
    ];
  }
}
