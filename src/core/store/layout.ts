import path from 'node:path';
import { findRefusedPaths } from '../../base/git/guard';
import { type Project, STORE } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { pathInside, tryStat } from '../../base/util/files';
import { compareText } from '../../base/util/text';
import { MAX_ENTRY_BYTES } from '../sources/discover';
import { SOURCES } from '../sources/sources';
import { MARKDOWN_FILE, walkFiles } from '../sources/walk';
import { currentStore } from './names';

/** The store's folders, each with its entries' default kind. */
export const STORE_FOLDERS = new Map(
  SOURCES.filter(({ name }) => name === 'store').map((source) => [path.basename(source.path), source.kind]),
);

interface StoreFile {
  /** Its path from the top of the store, such as `wisdom/x.md`. */
  name: string;
  /** Relative to the work tree when it lies inside. */
  file: string;
  size: number;
}

/** The shared store, and also the private one while new entries go there. */
export function listStores(project: Project): string[] {
  return unique([STORE, currentStore(project)]);
}

/** Every file in the store's folders, in order. `entries` are those that heed reads. */
export function listStoreFiles(project: Project): { entries: StoreFile[]; all: StoreFile[] } {
  const all = listStores(project).flatMap((store) => {
    const top = path.resolve(project.root, store);
    const list = (from: string): string[] => {
      if (store !== STORE) return walkFiles(from, undefined, /./).files;
      const { files, linked } = walkFiles(from, project.root, /./);
      const refused = findRefusedPaths(project, linked);
      return files.filter((file) => !refused.has(file));
    };
    const starts = [...STORE_FOLDERS.keys()].map((folder) => path.join(top, folder));
    const found = starts.flatMap((start) => [...list(start), ...list(path.join(start, '.loreignore'))]);
    return found.map((absolute) => {
      const name = pathInside(top, absolute) ?? '';
      return { name, file: `${store}/${name}`, size: tryStat(absolute)?.size ?? 0 };
    });
  });
  all.sort((a, b) => compareText(a.name, b.name));
  return {
    all,
    entries: all.filter(({ name, size }) => MARKDOWN_FILE.test(name) && size <= MAX_ENTRY_BYTES),
  };
}
