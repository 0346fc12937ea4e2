import fs from 'node:fs';
import path from 'node:path';
import ignore from 'ignore';
import type { Pack } from '../../base/config/packs';
import { clonePath, isGit, type Project, STORE } from '../../base/project/project';
import { pathInside, readJson } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import { hashText } from '../../base/util/text';
import type { Entry } from '../entries/entry';
import type { EntryPlace } from '../entries/place';
import { type EntrySource, SOURCES } from './sources';

/* Each commit of a pack that this clone has fetched is a folder of plain markdown, which never changes. */

export type PackPin = Pick<Pack, 'name' | 'commit' | 'folder'>;

export interface PackManifest {
  /** By their paths in the pack. */
  files: string[];
  triggerFiles?: string[];
  /** What was skipped or misread. */
  problems: Problem[];
}

export interface PackFile {
  /** Absolute. */
  path: string;
  place: EntryPlace & Required<Pick<EntryPlace, 'pack'>>;
}

export const PACK_MANIFEST = '.pack.json';

/** The cache is in git's common folder: all worktrees share it, and no other repository can reach it. */
export function packsFolder(project: Project): string {
  return isGit(project) ? clonePath(project, 'packs') : path.join(project.stateDir, 'packs');
}

function versionFolderName({ commit, folder }: PackPin): string {
  return commit.slice(0, 12) + (folder ? `-${hashText(folder).slice(0, 6)}` : '');
}

export function packCacheFolder(project: Project, pin: PackPin): string {
  return path.join(packsFolder(project), pin.name, versionFolderName(pin));
}

export function manifestFile(project: Project, pin: PackPin): string {
  return path.join(packCacheFolder(project, pin), PACK_MANIFEST);
}

/** Returns undefined unless every file of the pack is in the cache. */
export function readCachedPack(
  project: Project,
  pin: PackPin,
): { files: PackFile[]; triggerFiles: string[]; problems: Problem[] } | undefined {
  const manifest = readJson<PackManifest>(manifestFile(project, pin));
  if (!Array.isArray(manifest?.files)) return undefined;
  const files = manifest.files.map((name) => {
    const file = path.join(packCacheFolder(project, pin), name);
    return { path: file, place: placeInPack(pin, name, pathInside(project.root, file) ?? file) };
  });
  const triggerFiles = (manifest.triggerFiles ?? []).map((name) =>
    path.join(packCacheFolder(project, pin), name),
  );
  return files.every((file) => fs.existsSync(file.path))
    ? { files, triggerFiles, problems: manifest.problems }
    : undefined;
}

/** A pack may be laid out like the store or another tool's rules, from its folder or its repository root. */
export function findPackLayout(name: string, folder = ''): EntrySource | undefined {
  const forms = [name, `${folder}/${name}`];
  const find = (names: string[]): EntrySource | undefined =>
    SOURCES.find((source) => names.some((form) => `${form}/`.startsWith(`${source.path}/`)));
  return find(forms) ?? find([`${STORE}/${name}`]);
}

export function placeInPack({ name, folder }: PackPin, packed: string, file: string): PackFile['place'] {
  const { kind = 'pattern', alwaysWhen } = findPackLayout(packed, folder) ?? {};
  return { source: 'pack', file, kind, alwaysWhen, pack: { name, path: packed } };
}

/** The path in its pack of an entry that was read from the cache. */
export function pathInPack(pin: PackPin, { file }: Pick<Entry, 'file'>): string {
  const top = `/${pin.name}/${versionFolderName(pin)}/`;
  return file.slice(file.replaceAll(path.sep, '/').indexOf(top) + top.length).replaceAll(path.sep, '/');
}

export function createMuteTest(pack: Pack): (entry: Pick<Entry, 'id' | 'file'>) => boolean {
  const paths = ignore().add(pack.mute);
  return (entry) => {
    if (pack.mute.length === 0) return false;
    const name = pathInPack(pack, entry);
    return (
      [entry.id, name, `/${name}`].some((one) => pack.mute.includes(one)) ||
      (ignore.isPathValid(name) && paths.ignores(name))
    );
  };
}

export function describeMissingPack({ name, declaredIn }: Pack): Problem {
  return {
    file: declaredIn,
    code: 'pack-missing',
    cause: `the pack "${name}" is missing from this clone`,
    fix: 'Run `heed pack fetch`.',
  };
}
