import fs from 'node:fs';
import path from 'node:path';
import { describeCause, systemCode } from '../../base/util/errors';
import { pathInside, realPath, tryStat } from '../../base/util/files';
import { compareText } from '../../base/util/text';

export const MARKDOWN_FILE = /\.(?:md|mdc|markdown)$/i;

export interface WalkResult {
  files: string[];
  /** Every folder that was listed, and the start if nothing is there. */
  folders: string[];
  /** The links that lead out of the boundary, and so were not followed. */
  leadOut: string[];
  /** Those of the files that were reached through a link. */
  linked: string[];
  /** Folders that are there, but could not be listed. */
  unlisted: { folder: string; cause: string }[];
}

/** Lists the `wanted` files under `start`, or `start` if it is a file. No link may leave `boundary`. */
export function walkFiles(start: string, boundary?: string, wanted = MARKDOWN_FILE): WalkResult {
  const result: WalkResult = { files: [], folders: [], leadOut: [], linked: [], unlisted: [] };
  const visited = new Set<string>();

  function visit(target: string): void {
    const stat = tryStat(target);
    const real = stat && realPath(target);
    if (!stat?.isFile()) result.folders.push(target);
    if (!real || visited.has(real)) return;
    const add = (file: string): void => {
      result.files.push(file);
      if (real !== target) result.linked.push(file);
    };
    if (boundary && pathInside(boundary, real) === undefined) result.leadOut.push(target);
    else if (stat.isFile()) add(target);
    else if (stat.isDirectory()) {
      visited.add(real);
      for (const { file, dirent } of listTree(target, result.unlisted)) {
        const { name } = dirent;
        if (dirent.isDirectory()) result.folders.push(file);
        else if (dirent.isFile() && wanted.test(name)) add(file);
        else if (dirent.isSymbolicLink() && (wanted.test(name) || tryStat(file)?.isDirectory())) {
          // A link to a folder above would loop.
          if (pathInside(realPath(file), realPath(path.dirname(file))) === undefined) visit(file);
        }
      }
    }
  }

  visit(start);
  return result;
}

/** Lists all that lies under a folder, by path, except hidden names and `node_modules`. It follows no link. */
function listTree(top: string, unlisted: WalkResult['unlisted']): { file: string; dirent: fs.Dirent }[] {
  const found: { file: string; dirent: fs.Dirent }[] = [];
  const folders = [top];
  for (const folder of folders) {
    try {
      for (const dirent of fs.readdirSync(folder, { withFileTypes: true })) {
        if (dirent.name.startsWith('.') || dirent.name === 'node_modules') continue;
        const file = folder + path.sep + dirent.name;
        found.push({ file, dirent });
        if (dirent.isDirectory()) folders.push(file);
      }
    } catch (error) {
      // A checkout may remove a folder while it is being listed.
      if (!['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? ''))
        unlisted.push({ folder, cause: describeCause(error) });
    }
  }
  return found.sort((a, b) => compareText(a.file, b.file));
}
