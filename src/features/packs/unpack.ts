import fs from 'node:fs';
import path from 'node:path';
import ignore from 'ignore';
import { loadConfig } from '../../base/config/load';
import type { Project } from '../../base/project/project';
import { removeOwnPath, removeTemporary } from '../../base/project/remove';
import { sumBy } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { HeedError } from '../../base/util/errors';
import { attempt, listFolder, readStamp, writeJson } from '../../base/util/files';
import type { Problem } from '../../base/util/problem';
import { analyseInTime } from '../../core/index/build';
import { analyseTriggerFile } from '../../core/index/triggers';
import { MAX_ENTRY_BYTES } from '../../core/sources/discover';
import {
  findPackLayout,
  PACK_MANIFEST,
  type PackManifest,
  type PackPin,
  packCacheFolder,
  placeInPack,
  readCachedPack,
} from '../../core/sources/packs';
import { MARKDOWN_FILE } from '../../core/sources/walk';
import type { Remote, TreeFile } from './remote';

const MAX_FILES = 5_000;
const MAX_BYTES = 32 * 1024 * 1024;
/** How many commits of one pack stay cached, for other branches and worktrees that may pin them. */
const KEPT_VERSIONS = 10;

/** A shorter README only introduces a pack that is still empty. */
const MIN_README_BYTES = 2_000;

const LINK = '120000';
const TRIGGER_FILE = /^(?:\.heed\/)?triggers\/.+\.json$/;
const README = /^readme\.\w+$/i;
/** At the top, these are about the pack's own repository. */
const HOUSEKEEPING = [
  /^(?:readme|licen[cs]e|changelog|code[-_]of[-_]conduct)\.\w+$/i,
  /^(?:CONTRIBUTING|SECURITY|SUPPORT|AGENTS|GEMINI|CLAUDE(?:\.local)?)\.md$/,
];
/** A name that could leave its folder, or that means something else on Windows. */
const UNSAFE_NAME = /(?:^|\/)(?:\.{0,2}|\.git|git~1)(?:\/|$)|[\\:\p{Cc}]/iu;

/** Writes the markdown of a fetched commit into the cache: all of it, or nothing. */
export function unpack(project: Project, remote: Remote, pin: PackPin): void {
  const problems: Problem[] = [];
  const skip = (file: string, why: string, fix: string): false => {
    problems.push({ code: 'file-skipped', file, cause: `skipped: ${why}`, fix });
    return false;
  };
  const files = [
    ...listEntryFiles(remote, pin),
    ...remote.files(pin.commit, pin.folder).filter(({ name }) => TRIGGER_FILE.test(name)),
  ].filter(({ mode, size, name }) => {
    if (mode === LINK) return skip(name, 'it is a link', 'Put the file itself in the pack.');
    if (size > MAX_ENTRY_BYTES) return skip(name, 'it is larger than 1 MB', 'Split it.');
    if (!UNSAFE_NAME.test(name)) return true;
    return skip(JSON.stringify(name), 'its name is not safe on every system', 'Rename it.');
  });
  if (files.length > MAX_FILES || sumBy(files, ({ size }) => size) > MAX_BYTES)
    throw new HeedError(
      'too-large',
      `${remote.url} holds more than ${MAX_FILES} markdown files or 32 MB of them. Take a part of it, with --folder.`,
    );

  const staging = path.join(remote.scratch, 'files');
  const blobs = remote.read(files);
  const kept = files.filter(({ name }, i) => {
    const file = path.join(staging, name);
    const isWritten = attempt(() => {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, blobs[i] ?? '', { flag: 'wx' });
    });
    if (!isWritten) return skip(name, 'it cannot be written under that name here', 'Rename it.');
    if (TRIGGER_FILE.test(name)) {
      const analysis = analyseTriggerFile(file, name);
      problems.push(...analysis.problems);
      return analysis.triggers.length > 0;
    }
    // The file is parsed now, while a person waits, so that no hook ever meets one that takes too long.
    const analysis = analyseInTime({ path: file, place: placeInPack(pin, name, name) });
    problems.push(...(analysis?.problems ?? []));
    if (!analysis?.content) removeTemporary(file);
    return analysis?.content;
  });
  const names = kept.map(({ name }) => name);
  const manifest: PackManifest = {
    files: names.filter((name) => !TRIGGER_FILE.test(name)),
    triggerFiles: names.filter((name) => TRIGGER_FILE.test(name)),
    problems,
  };
  writeJson(path.join(staging, PACK_MANIFEST), manifest);
  install(project, pin, staging);
}

/** Lists the files that may be entries. A long README counts if it is the only one, as in a style guide. */
function listEntryFiles(remote: Remote, { commit, folder }: PackPin): TreeFile[] {
  const all = remote.files(commit, folder).filter(({ mode }) => mode === LINK || mode.startsWith('100'));
  const lists = all.filter(
    ({ name, mode, size }) =>
      /^\.(?:heed|lore)ignore$/.test(name) && mode !== LINK && size <= MAX_ENTRY_BYTES,
  );
  const patterns = remote.read(lists).map((bytes) => decodeText(bytes) ?? '');
  const ignored = ignore().add(patterns.join('\n'));
  const wanted = all.filter(({ name, mode }) => {
    const layout = findPackLayout(name, folder);
    const isMarkdown = MARKDOWN_FILE.test(name) || (mode === LINK && !path.posix.extname(name));
    const isHidden =
      /(?:^|\/)(?:\.[^./]|node_modules\/)/.test(name) && !(layout && name.startsWith(`${layout.path}/`));
    if (!isMarkdown || isHidden || layout?.kind === 'summary') return false;
    if (!ignore.isPathValid(name)) return true;
    if (ignored.ignores(name)) return false;
    if (!layout?.except) return true;
    const excepted = ignore().add(layout.except);
    return !excepted.ignores(name.replace(`${layout.path}/`, ''));
  });
  const entries = wanted.filter(({ name }) => !HOUSEKEEPING.some((pattern) => pattern.test(name)));
  return entries.length > 0
    ? entries
    : wanted.filter(({ name, size }) => README.test(name) && size > MIN_README_BYTES);
}

function install(project: Project, pin: PackPin, staging: string): void {
  // Another process may have fetched the same commit meanwhile.
  if (readCachedPack(project, pin)) return;
  const cache = packCacheFolder(project, pin);
  const parent = path.dirname(cache);
  const pinned = loadConfig(project).packs.map((pack) => packCacheFolder(project, pack));
  const older = listFolder(parent)
    .map((name) => path.join(parent, name))
    .filter((folder) => !pinned.includes(folder))
    .sort((a, b) => readStamp(b) - readStamp(a));
  for (const folder of [cache, ...older.slice(KEPT_VERSIONS - 2)]) removeOwnPath(project, folder);
  fs.mkdirSync(parent, { recursive: true });
  fs.renameSync(staging, cache);
}
