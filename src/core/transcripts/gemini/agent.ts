/* Finds and reads Gemini CLI's sessions. */
import { createHash } from 'node:crypto';
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import { addTo } from '../../../base/util/collections';
import { readText, safeName } from '../../../base/util/files';
import type { Agent } from '../agent';
import { readOpening } from '../document';
import { type Found, foundIn, pathsIn, type Search, stemOf } from '../search';
import { dig, objectOf, objectsOf, stringOf } from '../values';
import { recordChats } from './read';

export const gemini: Agent = {
  name: 'gemini',
  stores: [locate],
  recognises: (record) =>
    record.projectHash !== undefined ||
    [record, ...objectsOf(record.messages)].some(
      ({ type, content, timestamp }) =>
        (type === 'gemini' || type === 'user') && content !== undefined && timestamp,
    ),
  read: ({ file, others = [] }, recorder) => recordChats([file, ...others], recorder),
};

function locate(search: Search): Found[] {
  const home = path.join(process.env.GEMINI_CLI_HOME || homeDir(), '.gemini');
  return search.each(pathsIn(path.join(home, 'tmp')), (project) => {
    const chats = path.join(project, 'chats');
    const files = search.recentIn(chats);
    const folder = files.length > 0 && folderOf(project, home, search);
    if (!folder || !search.holds(folder)) return [];
    // Compressing or resuming a session can carry it on in a new file.
    const byId = new Map<string, string[]>();
    const named = search.each(files, (file) => [{ file, id: stringOf(readOpening(file).sessionId) }]);
    for (const { file, id } of named) addTo(byId, id || stemOf(file), file);
    return Array.from(byId, ([id, [file = '', ...later]]) =>
      foundIn(file, id, folder, [...later, ...search.recentIn(path.join(chats, safeName(id)))]),
    );
  });
}

/** Gemini names a project's folder by a registered slug, or before version 0.29 by a hash of its path. */
function folderOf(project: string, home: string, search: Search): string | undefined {
  const name = path.basename(project);
  const slugs = Object.entries(objectOf(dig(readText(path.join(home, 'projects.json')), 'projects')));
  const stated =
    readText(path.join(project, '.project_root'))?.trim() || slugs.find(([, slug]) => slug === name)?.[0];
  if (stated || !/^[0-9a-f]{64}$/.test(name)) return stated;
  return search.findFolder((folder) => createHash('sha256').update(folder).digest('hex') === name);
}
