import path from 'node:path';
import { readStamp } from '../base/util/files';
import { getSession, getSessions } from './activity';
import { getCommit, getCommits, getEntryHistory } from './commits';
import { getEntries, getOverview } from './entries';
import { getEntry } from './entry';
import { parseRequest } from './errors';
import { getGraph } from './graph';
import { getGrowth } from './growth';
import { HttpError } from './guard';
import { acceptDraft, getInbox, recordFromPage, reviseFromPage, undoDrop } from './inbox';
import type { LiveProject } from './live';
import { getNeverSent } from './never-sent';
import { querySchema, type RouteQuery } from './query';
import { getSearch, getTurns } from './search';
import type { Snapshot } from './snapshot';
import { getTranscript } from './transcript';

/** Each key is a released route, `GET /api/KEY`. The page takes its types from here. */
const READS = {
  overview: getOverview,
  entries: getEntries,
  entry: getEntry,
  history: getEntryHistory,
  commits: getCommits,
  commit: getCommit,
  transcript: getTranscript,
  graph: getGraph,
  sessions: getSessions,
  session: getSession,
  neverSent: getNeverSent,
  growth: getGrowth,
  inbox: getInbox,
  search: getSearch,
  turns: getTurns,
} satisfies Record<string, (snapshot: Snapshot, query: RouteQuery, live: LiveProject) => unknown>;

/** These give the text of code and of sessions, which other accounts on the machine may not be allowed to read. */
export const PRIVATE_READS: string[] = ['search', 'turns'] satisfies (keyof typeof READS)[];

/** Each key is a released route, `POST /api/KEY`. */
const WRITES = { accept: acceptDraft, revise: reviseFromPage, record: recordFromPage, undo: undoDrop };

export type Reads = { [Name in keyof typeof READS]: Awaited<ReturnType<(typeof READS)[Name]>> };
export type Writes = { [Name in keyof typeof WRITES]: ReturnType<(typeof WRITES)[Name]> };

export function handleRead(live: LiveProject, name: string, given: Record<string, string>): unknown {
  const read = requireRoute(READS, name);
  const query = parseRequest(querySchema, given);
  const snapshot = live.current();
  const known = snapshot.index.find(query.id);
  // The watcher lags. The file may have appeared since, or become a link that leads out of the sources.
  const hasChanged = known
    ? known.file && readStamp(path.resolve(snapshot.project.root, known.file)) !== known.stamp
    : read === getEntry;
  return read(hasChanged ? live.refresh() : snapshot, query, live);
}

export function handleWrite(live: LiveProject, name: string, input: unknown): unknown {
  const result = requireRoute(WRITES, name)(live, input);
  live.refresh();
  return result;
}

function requireRoute<Routes extends object>(routes: Routes, name: string): Routes[keyof Routes] {
  if (Object.hasOwn(routes, name)) return routes[name as keyof Routes];
  throw new HttpError(404, `/api/${name} is no route for this method.`);
}
