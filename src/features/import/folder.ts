import path from 'node:path';
import { filterIgnored } from '../../base/git/files';
import { isIgnored } from '../../base/git/work-tree';
import type { Project } from '../../base/project/project';
import { sumBy } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { pathInside, realPath, tryStat } from '../../base/util/files';
import { walkFiles } from '../../core/sources/walk';
import { formatByName } from './format';
import { fileItem, type ImportItem } from './item';
import { formatSize, LIMITS, MAX_FILES, refuseAbove } from './limits';
import type { Zip } from './zip';

/** Text compresses about tenfold. Only a zip that is made to fill a disk comes near this ratio. */
const MAX_RATIO = 200;

/** Lists a folder's files, except hidden and ignored ones and `node_modules`, and its links that lead out. */
export function listFolderItems(
  project: Project,
  folder: string,
): { items: ImportItem[]; leadOut: ImportItem[] } {
  const { files, leadOut } = walkFiles(folder, realPath(folder), /./);
  if (files.length > MAX_FILES)
    throw new HeedError(
      'too-large',
      `it holds more than ${MAX_FILES} files. Import the folders that you need.`,
    );
  const itemsOf = (all: string[]): ImportItem[] =>
    all
      .filter((file) => tryStat(file) && !isLitter(path.basename(file)))
      .map((file) => fileItem(project, file, folder));
  const items = itemsOf(files);
  const own = pathInside(project.root, realPath(folder));
  // If the named folder is itself ignored, the person wants it anyway, so nothing is filtered out.
  const asks =
    project.git &&
    own !== undefined &&
    !(own && (isIgnored(project.root, own) || isIgnored(project.root, `${own}/any`)));
  const names = items.map(({ source }) => source);
  const ignored = new Set(asks ? filterIgnored(project.root, names) : []);
  return { items: items.filter(({ source }) => !ignored.has(source)), leadOut: itemsOf(leadOut) };
}

export function listZipItems(outer: ImportItem, { members }: Zip): ImportItem[] {
  const shown = members.filter(({ name }) => !name.split('/').some(isLitter));
  const read = shown.filter(({ name }) => formatByName(name));
  const unpackedSize = sumBy(read, ({ size }) => size);
  refuseAbove(LIMITS.zip, unpackedSize, 'it unpacks to');
  const bomb = read.find(({ size, packedSize }) => size > LIMITS.document && size > packedSize * MAX_RATIO);
  if (bomb)
    throw new HeedError(
      'too-large',
      `${bomb.name} in it unpacks to ${formatSize(bomb.size)}, and the limit is ${MAX_RATIO} times its packed size. If you trust it, unpack it and import the folder.`,
    );
  return shown.map(({ name, size, open }) => ({
    source: `${outer.source}/${name}`,
    identity: `${outer.identity}/${name}`,
    name: path.posix.basename(name),
    size,
    open,
    isOutside: outer.isOutside,
    isZipped: true,
  }));
}

/** Hidden files, Word's locks, and what macOS adds to a zip. */
function isLitter(name: string): boolean {
  return name !== '.ai-memory' && /^(?:\.|~\$|__MACOSX$|node_modules$)/.test(name);
}
