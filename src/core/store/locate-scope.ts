import fs from 'node:fs';
import path from 'node:path';
import { type Project, projectPath } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { splitSymbol } from '../staleness/citation';

/**
 * Rewrites an item of `paths` or `symbols`, given in `cwd`, relative to the root. An item that names
 * something in `cwd` is read from there. Throws if it could equally be meant from the root.
 */
export function resolveScopeItem(project: Project, cwd: string, item: string): string {
  if (item.startsWith('!')) return `!${resolveScopeItem(project, cwd, item.slice(1))}`;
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

/** The folders of a glob that come before its first wildcard. */
const findFixedPart = (glob: string): string => glob.replace(/(?:^|\/)[^/]*[*?{].*$/, '');

const exists = (folder: string, glob: string): boolean =>
  fs.existsSync(path.join(folder, findFixedPart(glob)));
