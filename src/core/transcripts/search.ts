import path from 'node:path';
import { fields, tryGit } from '../../base/git/run';
import { findProject } from '../../base/project/project';
import { sumOf } from '../../base/util/collections';
import { messageOf } from '../../base/util/errors';
import { inside, listFolder, realPath, stampOf, statOf } from '../../base/util/files';
import type { Located } from './session';

export type Found = Omit<Located, 'agent'>;

/** Is called for a file that could not be read, and is skipped. */
export type OnProblem = (message: string) => void;

export class Search {
  private tracked: string[] | undefined;

  constructor(
    readonly root: string,
    readonly since: number,
    private readonly onProblem?: OnProblem,
  ) {}

  /** Whether the folder is in this work tree, and not in another one that lies inside it. */
  holds(folder: string): boolean {
    if (!path.isAbsolute(folder) || inside(this.root, realPath(folder)) === undefined) return false;
    return inside(findProject(folder)?.root ?? this.root, this.root) !== undefined;
  }

  /** Finds the folder in this work tree that gives the hash or slug that an agent stored. */
  findFolder(matches: (folder: string) => boolean): string | undefined {
    if (matches(this.root)) return this.root;
    this.tracked ??= fields(tryGit(this.root, ['ls-tree', '-rdz', '--name-only', 'HEAD']) ?? '');
    return this.tracked
      .map((name) => path.join(this.root, name))
      .find((one) => matches(one) && this.holds(one));
  }

  isRecent(file: string): boolean {
    const stat = statOf(file);
    return stat?.isFile() === true && stat.size > 0 && stat.mtimeMs >= this.since;
  }

  /** The JSON and JSON Lines files in a folder that were written to lately. Older ones are never opened. */
  recentIn(folder: string): string[] {
    return pathsIn(folder).filter((file) => /\.jsonl?$/.test(file) && this.isRecent(file));
  }

  /** Works like `flatMap`, but reports an item that throws and goes on with the others. */
  each<Item, Result>(items: Item[], look: (item: Item) => Result[]): Result[] {
    return items.flatMap((item) => {
      try {
        return look(item);
      } catch (error) {
        this.onProblem?.(messageOf(error));
        return [];
      }
    });
  }
}

export function pathsIn(folder: string): string[] {
  return listFolder(folder).map((name) => path.join(folder, name));
}

/** A file's name without its ending, which is the session's id for most agents. */
export function stemOf(file: string): string {
  return path.parse(file).name;
}

/** Describes a session that is kept in files of its own, and not in a database. */
export function foundIn(file: string, id: string, folder?: string, others: string[] = []): Found {
  const files = [file, ...others];
  const stats = files.flatMap((one) => statOf(one) ?? []);
  return {
    id,
    file,
    folder,
    others,
    modified: Math.max(0, ...stats.map(({ mtimeMs }) => mtimeMs)),
    stamp: Math.max(...files.map(stampOf)),
    bytes: sumOf(stats, ({ size }) => size),
  };
}
