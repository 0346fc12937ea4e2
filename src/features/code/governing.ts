import path from 'node:path';
import { addTo, unique } from '../../base/util/collections';
import { isCatchAll, isCurrent } from '../../core/entries/entry';
import { isInStore } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { compileGlob } from '../../core/scope/compile';
import { scopeAfterMoves, splitSymbol } from '../../core/staleness/citation';
import { splitQualifiedName } from '../../core/staleness/fingerprint';
import { CodeReader } from '../../core/staleness/reader';
import { checkStaleness, type TargetChange } from '../../core/staleness/stale';
import type { CodeSubject } from './answers';

export interface GoverningEntry
  extends Pick<IndexedEntry, 'id' | 'kind' | 'title' | 'source' | 'status' | 'created'> {
  file: string | null;
  stale: boolean;
  changes: TargetChange[];
  /** The first file or symbol of the answer that it is scoped to. */
  about: string;
}

export interface Guide {
  docs: (Omit<GoverningEntry, 'about'> & { paths: string[]; symbols: string[]; fingerprints: number })[];
  /** Folders, each with its source files that no doc names. */
  uncovered: { folder: string; files: string[] }[];
}

/** Finds the active entries whose `paths` or `symbols` cover some code. */
export class GoverningEntries {
  private readonly entries: IndexedEntry[];
  private readonly reader: CodeReader;
  private readonly globs = new Map<string, RegExp[]>();

  constructor(index: Index) {
    this.reader = new CodeReader(index.meta.root);
    this.entries = index.entries().filter((entry) => isCurrent(entry) && entry.kind !== 'summary');
  }

  /** Returns entries in the order of their subjects. For one subject, those that name a symbol come first. */
  findFor(subjects: CodeSubject[]): GoverningEntry[] {
    const files = unique(subjects.map(({ file }) => file));
    const found = this.entries.flatMap((entry) => {
      const { paths, symbols } = scopeAfterMoves(entry);
      const file = paths.length > 0 ? files.find((one) => this.covers(paths, one)) : undefined;
      const isCited = (subject: CodeSubject): boolean =>
        symbols.some((symbol) => citesSubject(symbol, subject));
      const byPath = file ? subjects.findIndex((subject) => subject.file === file) : -1;
      const bySymbol = symbols.length > 0 ? subjects.findIndex(isCited) : -1;
      if (bySymbol >= 0 && (byPath < 0 || bySymbol <= byPath)) {
        const { file = '', name } = subjects[bySymbol] ?? {};
        return [{ entry, order: bySymbol, about: name ? `${file}::${name}` : file }];
      }
      return file ? [{ entry, order: byPath + 0.5, about: file }] : [];
    });
    return found
      .sort((a, b) => a.order - b.order)
      .map(({ entry, about }) => ({ ...this.describe(entry), about }));
  }

  /** Lists the store's docs about these files (all docs if `isWhole`), and the files that none covers. */
  guide(files: string[], isWhole: boolean): Guide {
    const about = new Set(this.findFor(files.map((file) => ({ file, name: '' }))).map(({ id }) => id));
    const docs = this.entries
      .filter(({ id, kind, source }) => kind === 'doc' && isInStore({ source }) && (isWhole || about.has(id)))
      .map((entry) => ({
        ...this.describe(entry),
        ...scopeAfterMoves(entry),
        fingerprints: Object.keys(entry.verified ?? {}).length,
      }));
    const cited = new Set(docs.flatMap(({ symbols }) => symbols.map((symbol) => splitSymbol(symbol)[0])));
    const uncovered = new Map<string, string[]>();
    for (const file of files)
      if (!cited.has(file) && !docs.some(({ paths }) => this.covers(paths, file)))
        addTo(uncovered, path.posix.dirname(file), file);
    return { docs, uncovered: Array.from(uncovered, ([folder, own]) => ({ folder, files: own })) };
  }

  private describe(entry: IndexedEntry): Omit<GoverningEntry, 'about'> {
    const { id, kind, title, source, status, created, file } = entry;
    const { stale, changes } = checkStaleness(this.reader, entry);
    return { id, kind, title, source, status, created, file: file || null, stale, changes };
  }

  private covers(paths: string[], file: string): boolean {
    const matches = (glob: string): boolean => {
      if (isCatchAll(glob)) return false;
      const patterns = this.globs.get(glob) ?? compileGlob(glob).map(({ regExp }) => new RegExp(regExp));
      this.globs.set(glob, patterns);
      return patterns.some((pattern) => pattern.test(file));
    };
    return (
      paths.some((glob) => !glob.startsWith('!') && matches(glob)) &&
      !paths.some((glob) => glob.startsWith('!') && matches(glob.slice(1)))
    );
  }
}

/** An entry on a class covers its members, and one on a member shows with its class and its file. */
function citesSubject(symbol: string, subject: CodeSubject): boolean {
  const [file, name] = splitSymbol(symbol);
  if (name !== undefined && file !== subject.file) return false;
  if (name !== undefined && !subject.name) return !subject.withoutMembers;
  const [cited, own] = [
    splitQualifiedName(name ?? file).join('.'),
    splitQualifiedName(subject.name).join('.'),
  ];
  const isInside = `.${own}.`.includes(`.${cited}.`);
  return isInside || (name !== undefined && !subject.withoutMembers && `.${cited}.`.includes(`.${own}.`));
}
