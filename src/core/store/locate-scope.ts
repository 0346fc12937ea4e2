import fs from 'node:fs';
import path from 'node:path';
import { type Project, projectPath } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { splitSymbol } from '../staleness/citation';

/**
 * An item of `paths` or `symbols` as it reads from the root, for an author who stands in `cwd`. It is read from
 * there if it names something there. Throws if it could as well be meant from the root.
 */
export function locateScope(project: Project, cwd: string, item: string): string {
  if (item.startsWith('!')) return `!${locateScope(project, cwd, item.slice(1))}`;
  const here = projectPath(project, '.', cwd);
  if (!here || path.isAbsolute(item)) return item;
  const [file] = splitSymbol(item);
  const local = path.posix.join(here, file) + item.slice(file.length);
  if (/^\.\.?(?:\/|$)/.test(item)) {
    if (local.startsWith('..')) return item;
    if (item.startsWith('..') || !exists(project.root, file) || exists(cwd, file)) return local;
  }
  // A kind of file, such as `*.ts`, is the same from anywhere.
  if (!findFixedPart(file) || !exists(cwd, file)) return item;
  if (!file.includes('/') || !exists(project.root, file)) return local;
  const fromRoot = path.posix.relative(here, '.');
  throw new HeedError(
    'ambiguous',
    `${item} is both in ${here}, where you are, and at the root. Write ${local} or ${fromRoot}/${item}.`,
  );
}

/** The part of a glob before its first wildcard's folder. */
const findFixedPart = (glob: string): string => glob.replace(/(?:^|\/)[^/]*[*?{].*$/, '');

const exists = (folder: string, glob: string): boolean =>
  fs.existsSync(path.join(folder, findFixedPart(glob)));
