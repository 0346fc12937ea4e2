import type fs from 'node:fs';
import path from 'node:path';
import { readInWorkTree } from '../../base/git/guard';
import { addTo } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';

export const MAX_SOURCE_BYTES = 1024 * 1024;

export type Stat = Pick<fs.Stats, 'ctimeMs' | 'mtimeMs' | 'size'>;

/** The work tree's files, for following imports. Paths are from the root, whose own name is `.`. */
export class CodeWorkspace {
  readonly files: string[];
  private readonly remembered = new Map<string, unknown>();
  private byName?: Map<string, string[]>;

  constructor(
    readonly root: string,
    /** Each file's size and times, from when the files were listed. */
    readonly stats = new Map<string, Stat>(),
  ) {
    this.files = [...stats.keys()];
  }

  has(file: string): boolean {
    return this.stats.has(file);
  }

  hasFolder(folder: string): boolean {
    return this.memoise('folders', () => new Set(this.files.flatMap(foldersAbove))).has(folder);
  }

  firstFile(candidates: string[]): string | undefined {
    return candidates.map(path.posix.normalize).find((file) => this.has(file));
  }

  /** The files whose path ends with these whole parts, nearest to `near` first. */
  endingWith(tail: string, near = ''): string[] {
    if (!this.byName) {
      this.byName = new Map();
      for (const file of this.files) addTo(this.byName, path.posix.basename(file), file);
    }
    const shared = (file: string): number =>
      foldersAbove(file).filter((one) => near.startsWith(`${one}/`)).length;
    return (this.byName.get(path.posix.basename(tail)) ?? [])
      .filter((file) => `/${file}`.endsWith(`/${tail}`))
      .sort((a, b) => shared(b) - shared(a) || a.length - b.length);
  }

  /** Undefined for a file that is missing, binary, too large, or reached by a link out of the work tree. */
  text(file: string): string | undefined {
    const bytes = readInWorkTree(this.root, file, MAX_SOURCE_BYTES);
    return bytes && decodeText(bytes);
  }

  memoise<T>(key: string, work: () => T): T {
    if (!this.remembered.has(key)) this.remembered.set(key, work());
    return this.remembered.get(key) as T;
  }
}

/** Lists the folders that contain a file, from its own up to `.`. */
export function foldersAbove(file: string): string[] {
  const folder = path.posix.dirname(file);
  return folder === '.' || folder === file ? ['.'] : [folder, ...foldersAbove(folder)];
}
