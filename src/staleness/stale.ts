import fs from 'node:fs';
import path from 'node:path';
import { type Entry, isWisdom } from '../entries/entry';

/** Whether every file that a piece of wisdom names is gone. A glob names no file, so it never goes stale. */
export function isStale(root: string, entry: Entry): boolean {
  const files = [...entry.paths, ...entry.symbols.flatMap((symbol) => symbol.split('::').slice(0, -1))];
  const isGone = (file: string): boolean =>
    file.includes('/') && !/[*?{!]/.test(file) && !fs.existsSync(path.join(root, file));
  return isWisdom(entry.kind) && files.length > 0 && files.every(isGone);
}
