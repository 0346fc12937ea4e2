import fs from 'node:fs';
import path from 'node:path';
import { attempt, inside, listFolder, readJson, readText, realPath } from './files';
import { type Project, stateDirFor } from './project';

/*
 * What heed may delete: only what it can prove that it made. Each function here is one kind of proof. The state
 * folder itself proves nothing, since the person may have named any folder for it, even their home.
 */

/** In a project's state folder. It holds the project's root; older versions left it empty. */
export const STATE_MARKER = 'pruned';

/** Removes a file or folder in one of the folders that heed keeps for this project. Says whether it was there. */
export function removeOwn(project: Project, target: string): boolean {
  return isOwn(project, target) && removeTree(target);
}

function isOwn({ stateDir, git }: Project, target: string): boolean {
  const homes = git
    ? [
        stateDir,
        path.join(git.commonDir, 'heed'),
        path.join(git.dir, 'heed'),
        stateDirFor(path.dirname(git.commonDir)),
      ]
    : [stateDir];
  return homes.some((home) => liesIn(home, target));
}

/** A link on the way must not lead elsewhere. The target itself may be one, and is then not followed. */
function liesIn(home: string, target: string): boolean {
  return (
    Boolean(inside(home, target)) && inside(realPath(home), realPath(path.dirname(target))) !== undefined
  );
}

/** Removes the state folder of any project, if it names a root from which its own name follows. */
export function removeStateFolder(folder: string): boolean {
  const stamped = listFolder(folder)
    .filter((name) => name.endsWith('stamps.json'))
    // The first stamp has always been that of `.heed/config.json`.
    .map((name) => readJson<{ stamps?: unknown[][] }>(path.join(folder, name))?.stamps?.[0]?.[0])
    .flatMap((config) => (typeof config === 'string' ? path.dirname(path.dirname(config)) : []));
  const roots = [readText(path.join(folder, STATE_MARKER)), ...stamped];
  return (
    isRealFolder(folder) && roots.some((root) => root && stateDirFor(root) === folder) && removeTree(folder)
  );
}

/** Removes a folder that holds something, and only what has one of heed's own `names`. */
export function removeFolderOf(names: RegExp, folder: string): boolean {
  const held = isRealFolder(folder) ? listFolder(folder) : [];
  return held.length > 0 && held.every((name) => names.test(name)) && removeTree(folder);
}

const temporary = new Set<string>();

/** Makes a folder that `removeTemporary` may remove. Its name is `prefix` and six random characters. */
export function makeTemporaryFolder(prefix: string): string {
  fs.mkdirSync(path.dirname(`${prefix}x`), { recursive: true });
  const folder = fs.mkdtempSync(prefix);
  temporary.add(folder);
  return folder;
}

/** Removes a folder that this process made with `makeTemporaryFolder`, or something in it. */
export function removeTemporary(target: string): boolean {
  return (
    (temporary.delete(target) || [...temporary].some((folder) => liesIn(folder, target))) &&
    removeTree(target)
  );
}

export function isRealFolder(folder: string): boolean {
  let isFolder = false;
  attempt(() => {
    isFolder = fs.lstatSync(folder).isDirectory();
  });
  return isFolder;
}

function removeTree(target: string): boolean {
  const stat = fs.lstatSync(target, { throwIfNoEntry: false });
  if (stat) fs.rmSync(target, { recursive: true, force: true, maxRetries: 3 });
  return stat !== undefined;
}
