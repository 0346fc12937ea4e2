/* Finds and reads Gemini CLI's sessions. */
import { createHash } from 'node:crypto';
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import { addTo } from '../../../base/util/collections';
import { readText, safeName } from '../../../base/util/files';
import type { AgentReader } from '../agent';
import { readOpening } from '../document';
import { type FoundSession, listPaths, nameStem, type SessionSearch, statSession } from '../search';
import { asObject, asObjects, asString, dig } from '../values';
import { recordChats } from './read';

export const geminiReader: AgentReader = {
  name: 'gemini',
  stores: [locate],
  recognises: (record) =>
    record.projectHash !== undefined ||
    [record, ...asObjects(record.messages)].some(
      ({ type, content, timestamp }) =>
        (type === 'gemini' || type === 'user') && content !== undefined && timestamp,
    ),
  read: ({ file, others = [] }, recorder) => recordChats([file, ...others], recorder),
};

function locate(search: SessionSearch): FoundSession[] {
  const home = path.join(process.env.GEMINI_CLI_HOME || homeDir(), '.gemini');
  return search.each(listPaths(path.join(home, 'tmp')), (project) => {
    const chats = path.join(project, 'chats');
    const files = search.listRecent(chats);
    const folder = files.length > 0 && findProjectFolder(project, home, search);
    if (!folder || !search.contains(folder)) return [];
    // Compressing or resuming a session can carry it on in a new file.
    const byId = new Map<string, string[]>();
    const named = search.each(files, (file) => [{ file, id: asString(readOpening(file).sessionId) }]);
    for (const { file, id } of named) addTo(byId, id || nameStem(file), file);
    return Array.from(byId, ([id, [file = '', ...later]]) =>
      statSession(file, id, folder, [...later, ...search.listRecent(path.join(chats, safeName(id)))]),
    );
  });
}

/** Gemini names a project's folder by a registered slug, or before version 0.29 by a hash of its path. */
function findProjectFolder(project: string, home: string, search: SessionSearch): string | undefined {
  const name = path.basename(project);
  const slugs = Object.entries(asObject(dig(readText(path.join(home, 'projects.json')), 'projects')));
  const stated =
    readText(path.join(project, '.project_root'))?.trim() || slugs.find(([, slug]) => slug === name)?.[0];
  if (stated || !/^[0-9a-f]{64}$/.test(name)) return stated;
  return search.findFolder((folder) => createHash('sha256').update(folder).digest('hex') === name);
}
