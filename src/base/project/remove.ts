import fs from 'node:fs';
import path from 'node:path';
import { systemCode } from '../util/errors';
import {
  attempt,
  listFolder,
  pathInside,
  readJson,
  readText,
  realPath,
  SCRATCH_NAME,
  tryGet,
  tryStat,
} from '../util/files';
import { isProcessAlive } from '../util/lock';
import { cloneStateDir, type Project, STORE, stateDirFor } from './project';

/*
 * heed deletes only what it can prove that it made, and each function here checks one kind of proof. Being
 * under the state folder proves nothing: the person may have chosen any folder for it, even their home.
 */

/** A file in a project's state folder that holds the project's root. Older versions left it empty. */
export const STATE_MARKER = 'pruned';

/** Removes a file or folder inside a folder that heed keeps for this project. Returns whether it did. */
export function removeOwnPath(project: Project, target: string): boolean {
  return isOwnPath(project, target) && removeTree(target);
}

/** Like `removeOwnPath`, but never throws. If several processes race, at most one gets true. */
export function tryRemoveOwnPath(project: Project, target: string): boolean {
  return tryGet(() => removeOwnPath(project, target)) ?? false;
}

function isOwnPath(project: Project, target: string): boolean {
  const { stateDir, git } = project;
  if (isReallyInside(stateDir, target)) return true;
  if (!git) return false;
  const inGit = [git.commonDir, git.dir].map((folder) => path.join(folder, 'heed'));
  return [...inGit, cloneStateDir(project)].some((home) => isReallyInside(home, target));
}

/** A link on the way must not lead elsewhere. The target itself may be one, and is then not followed. */
function isReallyInside(home: string, target: string): boolean {
  return (
    Boolean(pathInside(home, target)) &&
    pathInside(realPath(home), realPath(path.dirname(target))) !== undefined
  );
}

/** Removes any project's state folder, provided that it records a root whose state folder it would be. */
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

/** Removes a folder if it is not empty and every name in it matches `names`, which are heed's own. */
export function removeFolderHoldingOnly(names: RegExp, folder: string): boolean {
  const held = isRealFolder(folder) ? listFolder(folder) : [];
  return held.length > 0 && held.every((name) => names.test(name)) && removeTree(folder);
}

/** Removes an entry's file from the store, or from the clone's own folder. `file` is a real path. */
export function removeEntryFile(project: Project, file: string): boolean {
  const store = path.join(project.root, STORE);
  const isInStore = isRealFolder(store) && isReallyInside(store, file);
  const isInClone = project.git && isReallyInside(realPath(path.join(project.git.commonDir, 'heed')), file);
  return Boolean(isInStore || isInClone) && !isRealFolder(file) && removeTree(file);
}

/** Removes a file from among the person's own, if its content shows that heed wrote all of it. */
export function removeGeneratedFile(file: string, isAllOwn: (bytes: Buffer) => boolean): boolean {
  return tryStat(file)?.isFile() === true && isAllOwn(fs.readFileSync(file)) && removeTree(file);
}

/** Nothing can be lost with an empty folder. */
export function removeEmptyFolder(folder: string): boolean {
  return attempt(() => fs.rmdirSync(folder));
}

/** Removes the scratch files of atomic writes whose process was killed. No link is followed. */
export function sweepScratch(folder: string): void {
  if (!isRealFolder(folder)) return;
  attempt(() => {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      const pid = SCRATCH_NAME.exec(entry.name)?.[1];
      if (entry.isDirectory()) sweepScratch(path.join(folder, entry.name));
      else if (pid && !isProcessAlive(Number(pid))) removeTree(path.join(folder, entry.name));
    }
  });
}

/** Removes a file that this process named with `scratchPathBeside`. */
export function removeScratch(file: string): boolean {
  return SCRATCH_NAME.exec(path.basename(file))?.[1] === String(process.pid) && removeTree(file);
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
    (temporary.delete(target) || [...temporary].some((folder) => isReallyInside(folder, target))) &&
    removeTree(target)
  );
}

export function isRealFolder(folder: string): boolean {
  return tryGet(() => fs.lstatSync(folder).isDirectory()) ?? false;
}

function removeTree(target: string): boolean {
  try {
    if (isRealFolder(target)) fs.rmSync(target, { recursive: true, force: true, maxRetries: 3 });
    else fs.unlinkSync(target);
    return true;
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return false;
    throw error;
  }
}
