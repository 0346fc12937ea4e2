/* Finds and reads OpenCode's sessions, from its database, its older folders or an export. */
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import type { AgentReader } from '../agent';
import { readOpening } from '../document';
import { listDatabase } from '../listing';
import { type FoundSession, listPaths, type SessionSearch } from '../search';
import { asObject, asObjects } from '../values';
import { listSessions, recordSession } from './database';
import { recordExport } from './read';
import { locateStored, recordStored } from './storage';

export const opencodeReader: AgentReader = {
  name: 'opencode',
  stores: [locateInDatabases, (search) => locateStored(search, path.join(home(), 'storage'))],
  recognises: (record) =>
    [record, asObject(record.info)].some(({ id, directory, time }) => id && directory && time) ||
    asObjects(record.messages).some(({ info, parts }) => info && parts),
  read: (source, recorder) =>
    (readOpening(source.file).directory ? recordStored : recordExport)(source, recorder),
  database: { table: 'part', list: listSessions, read: recordSession },
};

/** OpenCode uses this folder on every operating system. */
function home(): string {
  return path.join(process.env.XDG_DATA_HOME || path.join(homeDir(), '.local', 'share'), 'opencode');
}

function locateInDatabases(search: SessionSearch): FoundSession[] {
  // Each release channel has a database of its own.
  const files = listPaths(home()).filter((file) => /^opencode[\w-]*\.db$/.test(path.basename(file)));
  return search.each(files, (file) =>
    listDatabase(search, file, listSessions)
      .filter(({ modified, folder = '' }) => modified >= search.since && search.contains(folder))
      .map((listed) => ({ ...listed, file })),
  );
}
