import fs from 'node:fs';
import path from 'node:path';
import { loadConfig } from '../../base/config/load';
import { tryGit } from '../../base/git/run';
import { type Project, STORE } from '../../base/project/project';
import { attempt, realPath } from '../../base/util/files';

export const ATTRIBUTES_FILE = `${STORE}/.gitattributes`;

export const ATTRIBUTES = `# Summaries are collapsed in the diff of a pull request.
/commits/** linguist-generated=true gitlab-generated
`;

/** Returns whether it wrote the file. An existing file or link is never touched. */
export function writeAttributes({ root }: Project): boolean {
  const store = path.join(root, STORE);
  return (
    realPath(store) === store &&
    attempt(() => fs.writeFileSync(path.join(root, ATTRIBUTES_FILE), ATTRIBUTES, { flag: 'wx' }))
  );
}

/** Whether no branch has ever had the file. If one has, it will be merged here or was deleted on purpose. */
export function lacksAttributes({ root }: Project): boolean {
  return (
    !fs.existsSync(path.join(root, ATTRIBUTES_FILE)) &&
    !tryGit(root, ['rev-list', '-1', '--all', '--', ATTRIBUTES_FILE])?.trim()
  );
}

/**
 * Adds the file to an older store when a summary is written. git refuses to pull a file over an untracked one
 * of the same name, so only the store's founder gets it, or a clone whose next commit will include it.
 */
export function backfillAttributes(project: Project): void {
  if (!lacksAttributes(project)) return;
  const ask = (...args: string[]): string => tryGit(project.root, args)?.trim() ?? '';
  const lastAuthor = ['log', '--no-show-signature', '--diff-filter=A', '-1', '--format=%ae'];
  const founder = ask(...lastAuthor, '--', `${STORE}/config.json`);
  const isFounder = !founder || ask('var', 'GIT_AUTHOR_IDENT').includes(`<${founder}>`);
  if (isFounder || loadConfig(project).settings.share === 'next-commit') writeAttributes(project);
}
