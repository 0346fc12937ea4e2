import { randomBytes } from 'node:crypto';
import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import type { ServedKey } from '../../report/serve';
import { type Key, requireName, type ServerFolder, sha256 } from './folder';
import { requireProjectSetting } from './projects';

/** A key is 256 random bits, so a fast hash is safe, and the time that a comparison takes tells nothing. */
export function addKey(
  folder: ServerFolder,
  name: string,
  { project, write = false }: { project?: string[]; write?: boolean },
): ServedKey & { key: string } {
  requireName(name, 'key');
  const projects = project ? unique(project).map((one) => requireProjectSetting(folder, one).name) : null;
  const key = `heed_${randomBytes(32).toString('hex')}`;
  const stored = { name, hash: sha256(key), viewerHash: sha256(toViewerToken(key)), projects, write };
  folder.keys.update((old) => {
    if (old.keys.some((one) => one.name === name))
      throw new HeedError(
        'already-known',
        `There is a key "${name}" already. Give another name, or remove it.`,
      );
    return { ...old, keys: [...old.keys, stored] };
  });
  return { key, name, projects, write };
}

export function removeKey(folder: ServerFolder, name: string): void {
  requireName(name, 'key');
  if (!listKeys(folder).some((one) => one.name === name))
    throw new HeedError(
      'not-found',
      `${folder.path} has no such key. \`heed serve key list\` shows their names.`,
    );
  folder.keys.update((old) => ({ ...old, keys: old.keys.filter((one) => one.name !== name) }));
}

export function listKeys(folder: ServerFolder): ServedKey[] {
  return folder.keys.read().keys.map(({ name, projects, write }) => ({ name, projects, write }));
}

export function findKey(folder: ServerFolder, key: string): Key | undefined {
  const hash = sha256(key);
  return folder.keys.read().keys.find((one) => one.hash === hash);
}

/** What a browser keeps. Every copy of the server can check it, and the key cannot be recovered from it. */
export const toViewerToken = (key: string): string => sha256(`viewer ${key}`);

/** A browser's token never writes, whatever its key may do. */
export function findViewerKey(folder: ServerFolder, token: string): Key | undefined {
  const hash = sha256(token);
  const key = folder.keys.read().keys.find((one) => one.viewerHash === hash);
  return key && { ...key, write: false };
}

export const maySee = ({ projects }: Key, project: string): boolean => projects?.includes(project) ?? true;
