import fs from 'node:fs';
import path from 'node:path';
import { homeDir, type Project } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { pathInside, realPath } from '../../base/util/files';
import { formatSize, refuseAbove } from './limits';

/** One file to import: on disk, in a zip, or from a server. */
export interface ImportItem {
  /** Its name as shown and recorded, with forward slashes. It never holds a home path or a credential. */
  source: string;
  /** Its real location, which tells two files of the same name apart. */
  identity: string;
  /** Its file name, which suggests its format. */
  name: string;
  size: number;
  open(): Promise<AsyncIterable<Buffer>> | AsyncIterable<Buffer> | Iterable<Buffer>;
  /** Absolute, for a file on disk. */
  path?: string;
  /** It is on this machine, outside the work tree. */
  isOutside?: boolean;
  isZipped?: boolean;
  /** What a server said of it. */
  web?: { url: string; type: string; charset?: string };
}

/** `named` is the path that the person typed. Outside the work tree, no folder above it is recorded. */
export function fileItem(project: Project, file: string, named = file): ImportItem {
  const real = path.join(realPath(path.dirname(file)), path.basename(file));
  const own = pathInside(project.root, real);
  const underHome = pathInside(realPath(homeDir()), real);
  const isHome = realPath(named) === realPath(homeDir());
  return {
    source: own ?? pathInside(isHome ? named : path.dirname(named), file) ?? path.basename(file),
    identity: own ?? (underHome ? `~/${underHome}` : real.replaceAll(path.sep, '/')),
    name: path.basename(file),
    size: fs.statSync(file).size,
    open: () => fs.createReadStream(file),
    path: file,
    isOutside: own === undefined,
  };
}

export async function readItem(item: ImportItem, limit: number): Promise<Buffer> {
  refuseItemAbove(limit, item);
  return readStream(await item.open(), limit);
}

export function refuseItemAbove(limit: number, item: ImportItem): void {
  refuseAbove(limit, item.size, item.isZipped ? 'it unpacks to' : 'it is');
}

/** Reads a stream of unknown size, and throws once it exceeds `limit`. */
export async function readStream(
  stream: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  limit: number,
): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limit)
      throw new HeedError(
        'too-large',
        `it is larger than the limit of ${formatSize(limit)}. Import the part that you need.`,
      );
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads enough of a file's start to tell its format. */
export async function readItemHead(item: ImportItem): Promise<Buffer> {
  const wanted = 16 * 1024;
  let head = Buffer.alloc(0);
  for await (const chunk of await item.open()) {
    head = Buffer.concat([head, chunk.subarray(0, wanted - head.length)]);
    if (head.length >= wanted) break;
  }
  return head;
}

export const folderOf = ({ identity }: ImportItem): string => path.posix.dirname(identity);
