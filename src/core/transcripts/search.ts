import path from 'node:path';
import { splitFields, tryGit } from '../../base/git/run';
import { findProject } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { errorMessage } from '../../base/util/errors';
import { listFolder, pathInside, readStamp, realPath, tryStat } from '../../base/util/files';
import type { SessionLocation } from './session';

export type FoundSession = Omit<SessionLocation, 'agent'>;

/** Is called for a file that could not be read, and is skipped. */
export type OnProblem = (message: string) => void;

export class SessionSearch {
  private tracked: string[] | undefined;
  private readonly contained = new Map<string, boolean>();

  constructor(
    readonly root: string,
    readonly since: number,
    private readonly onProblem?: OnProblem,
    /** The folders that sessions are known to have started in, by file, so that those need not be opened. */
    readonly knownFolders: Record<string, string> = {},
  ) {}

  /** Whether the folder is in this work tree, and not in another one that lies inside it. */
  contains(folder: string): boolean {
    if (!this.contained.has(folder)) this.contained.set(folder, this.isInWorkTree(folder));
    return this.contained.get(folder) === true;
  }

  private isInWorkTree(folder: string): boolean {
    if (!path.isAbsolute(folder) || pathInside(this.root, realPath(folder)) === undefined) return false;
    return pathInside(findProject(folder)?.root ?? this.root, this.root) !== undefined;
  }

  /** Finds the folder in this work tree that gives the hash or slug that an agent stored. */
  findFolder(matches: (folder: string) => boolean): string | undefined {
    if (matches(this.root)) return this.root;
    this.tracked ??= splitFields(tryGit(this.root, ['ls-tree', '-rdz', '--name-only', 'HEAD']) ?? '');
    return this.tracked
      .map((name) => path.join(this.root, name))
      .find((one) => matches(one) && this.contains(one));
  }

  isRecent(file: string): boolean {
    const stat = tryStat(file);
    return stat?.isFile() === true && stat.size > 0 && stat.mtimeMs >= this.since;
  }

  /** The JSON and JSON Lines files in a folder that were written to lately. Older ones are never opened. */
  listRecent(folder: string): string[] {
    return listPaths(folder).filter((file) => /\.jsonl?$/.test(file) && this.isRecent(file));
  }

  /** Works like `flatMap`, but reports an item that throws and goes on with the others. */
  each<Item, Result>(items: Item[], look: (item: Item) => Result[]): Result[] {
    return items.flatMap((item) => {
      try {
        return look(item);
      } catch (error) {
        this.onProblem?.(errorMessage(error));
        return [];
      }
    });
  }
}

export function listPaths(folder: string): string[] {
  return listFolder(folder).map((name) => path.join(folder, name));
}

/** A file's name without its ending, which is the session's id for most agents. */
export function nameStem(file: string): string {
  return path.parse(file).name;
}

/** Describes a session that is kept in files of its own, and not in a database. */
export function statSession(file: string, id: string, folder?: string, others: string[] = []): FoundSession {
  const files = [file, ...others];
  const stats = files.flatMap((one) => tryStat(one) ?? []);
  return {
    id,
    file,
    folder,
    others,
    modified: Math.max(0, ...stats.map(({ mtimeMs }) => mtimeMs)),
    stamp: Math.max(...files.map(readStamp)),
    bytes: sumBy(stats, ({ size }) => size),
  };
}
