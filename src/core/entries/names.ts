import path from 'node:path';
import { addTo } from '../../base/util/collections';
import type { Entry } from './entry';
import { sourceTraits } from './source-traits';

/** Finds the entries that an item of `supersedes` names. */
export class EntryResolver<T extends Entry> {
  private readonly byName = new Map<string, T[]>();
  private readonly byNumber = new Map<number, T[]>();

  constructor(entries: T[]) {
    for (const entry of entries) {
      for (const name of new Set(listEntryNames(entry))) addTo(this.byName, name, entry);
      const isRecord =
        sourceTraits(entry).isRecords || (entry.source === 'folder' && entry.kind === 'decision');
      const number = isRecord ? readRecordNumber(entry.file) : undefined;
      if (number !== undefined) addTo(this.byNumber, number, entry);
    }
  }

  /** Looks up an id, a path from the root or the author's folder, or a record's number: `ADR-0003` or `3`. */
  find(name: string, author: Pick<Entry, 'file'>): T[] {
    const folder = path.posix.dirname(author.file);
    const file = path.posix.join(
      name.startsWith('/') ? '.' : folder,
      /\]\(([^)#\s]+)/.exec(name)?.[1] ?? name,
    );
    const named = [name, file, `${file}.md`].map((one) => this.byName.get(one)).find(Boolean);
    if (named) return named;
    // Each package of a repository counts its records from 1, so a number means the nearest.
    const numbered = this.byNumber.get(readRecordNumber(name) ?? -1) ?? [];
    const beside = numbered.filter((entry) => path.posix.dirname(entry.file) === folder);
    if (beside.length > 0) return beside;
    const above = numbered.filter((entry) => author.file.startsWith(findSubProject(entry)));
    const depth = Math.max(...above.map((entry) => findSubProject(entry).length));
    return above.filter((entry) => findSubProject(entry).length === depth);
  }
}

export function listEntryNames({ id, file, alias }: Entry): string[] {
  return [id, file || alias || id];
}

/** The sub-project that a record belongs to, with its slash. Empty for the root. */
function findSubProject({ file, source }: Entry): string {
  return (
    (sourceTraits({ source }).isRecords &&
      /^(.*?)(?<![^/])(?:docs?|documentation|architecture|adrs?)\//i.exec(file)?.[1]) ||
    ''
  );
}

/** A date at the start of a name is not a record's number, since several records can share it. */
function readRecordNumber(name: string): number | undefined {
  const digits = /^(?:.*\/)?\W*(?:adr\W{0,2})?(?!\d{4}-\d\d-\d\d|\d{8})(\d+)(?:\D|$)/i.exec(name)?.[1];
  return digits === undefined ? undefined : Number(digits);
}
