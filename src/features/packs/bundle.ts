/* A pack can be one file, a git bundle, which git reads as it does a repository. */
import fs from 'node:fs';
import path from 'node:path';
import { isLocalPath } from '../../base/config/pack-url';
import type { Project } from '../../base/project/project';
import { HeedError } from '../../base/util/errors';
import { pathInside, realPath, tryStat } from '../../base/util/files';

export const BUNDLE_FIX = 'Get a new copy, made with `git bundle create FILE HEAD` in a full clone.';

/** A linked worktree's `.git` is a file too, and leads git to a repository. */
export function isBundle(target: string): boolean {
  return isLocalPath(target) && path.basename(target) !== '.git' && tryStat(target)?.isFile() === true;
}

/** Names the faults that git would report as something else. */
export function requireWholeBundle(file: string, shown: string): void {
  const start = Buffer.alloc(4096);
  const descriptor = fs.openSync(file, 'r');
  try {
    fs.readSync(descriptor, start);
  } finally {
    fs.closeSync(descriptor);
  }
  const [, firstLine] = /^# v\d git bundle\n(?:@.*\n)*(.+)\n/.exec(start.toString('latin1')) ?? [];
  if (!firstLine)
    throw new HeedError(
      'invalid-input',
      `${shown} is no git bundle, or is corrupt or encrypted. ${BUNDLE_FIX}`,
    );
  if (firstLine.startsWith('-'))
    throw new HeedError(
      'invalid-input',
      `${shown} holds only the changes since an earlier commit. ${BUNDLE_FIX}`,
    );
}

/** The path from the project's root of a bundle in the work tree, which is the same in every clone. */
export function findBundleInProject({ root }: Project, url: string): string | undefined {
  const inside = isBundle(url) && pathInside(root, realPath(url));
  return inside && !inside.startsWith('.git/') ? `./${inside}` : undefined;
}
