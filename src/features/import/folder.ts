import path from 'node:path';
import { ignoredAmong } from '../../base/git/files';
import { isIgnored } from '../../base/git/work-tree';
import type { Project } from '../../base/project/project';
import { sumOf } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { inside, realPath, statOf } from '../../base/util/files';
import { walk } from '../../core/sources/walk';
import { formatByName } from './format';
import { fileItem, type Item } from './item';
import { LIMITS, MAX_FILES, refuseAbove, sizeOf } from './limits';
import type { Zip } from './zip';

/** Text packs to a tenth or so. Only a zip that is made to fill a disk comes near this. */
const MAX_RATIO = 200;

/** A folder's files, without hidden ones, `node_modules` and what this repository ignores; and its links that lead out. */
export function folderItems(project: Project, folder: string): { items: Item[]; leadOut: Item[] } {
  const { files, leadOut } = walk(folder, realPath(folder), /./);
  if (files.length > MAX_FILES)
    throw new HeedError(
      'too-large',
      `it holds more than ${MAX_FILES} files. Import the folders that you need.`,
    );
  const itemsOf = (all: string[]): Item[] =>
    all
      .filter((file) => statOf(file) && !isLitter(path.basename(file)))
      .map((file) => fileItem(project, file, folder));
  const items = itemsOf(files);
  const own = inside(project.root, realPath(folder));
  // Whoever names an ignored folder means it.
  const asks =
    project.git &&
    own !== undefined &&
    !(own && (isIgnored(project.root, own) || isIgnored(project.root, `${own}/any`)));
  const names = items.map(({ source }) => source);
  const ignored = new Set(asks ? ignoredAmong(project.root, names) : []);
  return { items: items.filter(({ source }) => !ignored.has(source)), leadOut: itemsOf(leadOut) };
}

/** A zip's files, as a folder's. */
export function zipItems(outer: Item, { members }: Zip): Item[] {
  const shown = members.filter(({ name }) => !name.split('/').some(isLitter));
  const read = shown.filter(({ name }) => formatByName(name));
  refuseAbove(
    LIMITS.zip,
    sumOf(read, ({ size }) => size),
    'it unpacks to',
  );
  const bomb = read.find(({ size, packedSize }) => size > LIMITS.document && size > packedSize * MAX_RATIO);
  if (bomb)
    throw new HeedError(
      'too-large',
      `${bomb.name} in it unpacks to ${sizeOf(bomb.size)}, and the limit is ${MAX_RATIO} times its packed size. If you trust it, unpack it and import the folder.`,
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
