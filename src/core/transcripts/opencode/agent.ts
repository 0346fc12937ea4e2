/* Finds and reads OpenCode's sessions, from its database, its older folders or an export. */
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import type { Agent } from '../agent';
import { readOpening } from '../document';
import { listingOf } from '../listing';
import { type Found, pathsIn, type Search } from '../search';
import { objectOf, objectsOf } from '../values';
import { listSessions, recordSession } from './database';
import { recordExport } from './read';
import { locateStored, recordStored } from './storage';

export const opencode: Agent = {
  name: 'opencode',
  stores: [locateInDatabases, (search) => locateStored(search, path.join(home(), 'storage'))],
  recognises: (record) =>
    [record, objectOf(record.info)].some(({ id, directory, time }) => id && directory && time) ||
    objectsOf(record.messages).some(({ info, parts }) => info && parts),
  read: (source, recorder) =>
    (readOpening(source.file).directory ? recordStored : recordExport)(source, recorder),
  database: { table: 'part', list: listSessions, read: recordSession },
};

/** OpenCode uses this folder on every operating system. */
function home(): string {
  return path.join(process.env.XDG_DATA_HOME || path.join(homeDir(), '.local', 'share'), 'opencode');
}

function locateInDatabases(search: Search): Found[] {
  // Each release channel has a database of its own.
  const files = pathsIn(home()).filter((file) => /^opencode[\w-]*\.db$/.test(path.basename(file)));
  return search.each(files, (file) =>
    listingOf(search, file, listSessions)
      .filter(({ modified, folder = '' }) => modified >= search.since && search.holds(folder))
      .map((listed) => ({ ...listed, file })),
  );
}
