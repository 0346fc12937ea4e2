import fs from 'node:fs';
import path from 'node:path';
import { describeCause, systemCode } from '../../base/util/errors';
import { pathInside, realPath, tryStat } from '../../base/util/files';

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
      const { files, folders, links } = listTree(target, wanted, result.unlisted);
      for (const folder of folders) result.folders.push(folder);
      for (const file of files) add(file);
      for (const link of links) {
        // A link to a folder above would loop.
        const loops = pathInside(realPath(link), realPath(path.dirname(link))) !== undefined;
        if (!loops && (wanted.test(path.basename(link)) || tryStat(link)?.isDirectory())) visit(link);
      }
    }
  }

  visit(start);
  result.files.sort();
  return result;
}

/** Lists what lies under a folder, except hidden names and `node_modules`. It follows no link. */
function listTree(
  top: string,
  wanted: RegExp,
  unlisted: WalkResult['unlisted'],
): Record<'files' | 'folders' | 'links', string[]> {
  const [files, folders, links]: [string[], string[], string[]] = [[], [top], []];
  for (const folder of folders) {
    try {
      for (const dirent of fs.readdirSync(folder, { withFileTypes: true })) {
        if (dirent.name.startsWith('.') || dirent.name === 'node_modules') continue;
        const file = folder + path.sep + dirent.name;
        if (dirent.isDirectory()) folders.push(file);
        else if (dirent.isSymbolicLink()) links.push(file);
        else if (dirent.isFile() && wanted.test(dirent.name)) files.push(file);
      }
    } catch (error) {
      // A checkout may remove a folder while it is being listed.
      if (!['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? ''))
        unlisted.push({ folder, cause: describeCause(error) });
    }
  }
  return { files, folders: folders.slice(1).sort(), links: links.sort() };
}
