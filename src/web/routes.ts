import path from 'node:path';
import * as z from 'zod';
import { stampOf } from '../base/util/files';
import { parseInput } from '../core/store/input';
import { neverSent, session, sessions } from './activity';
import { commit, commits, history, transcript } from './commits';
import { entries, entry, overview } from './entries';
import { graph } from './graph';
import { growth } from './growth';
import { Refusal } from './guard';
import { accept, change, inbox } from './inbox';
import type { Live } from './live';
import { type Query, querySchema } from './query';
import type { Snapshot } from './snapshot';

/** Each key is a released route, `GET /api/KEY`. The page takes its types from here. */
const READS = {
  overview: overview,
  entries: entries,
  entry: entry,
  history: history,
  commits: commits,
  commit: commit,
  transcript: transcript,
  graph: graph,
  sessions: sessions,
  session: session,
  neverSent: neverSent,
  growth: growth,
  inbox: inbox,
} satisfies Record<string, (snapshot: Snapshot, query: Query) => unknown>;

/** Each key is a released route, `POST /api/KEY`. */
const WRITES = { accept: accept, revise: change };

export type Reads = { [Name in keyof typeof READS]: Awaited<ReturnType<(typeof READS)[Name]>> };
export type Writes = { [Name in keyof typeof WRITES]: ReturnType<(typeof WRITES)[Name]> };

const writeSchema = z.looseObject({ id: z.string(), version: z.string() });

export function answer(live: Live, name: string, given: Record<string, string>): unknown {
  const read = named(READS, name);
  const query = parseInput(querySchema, given);
  const snapshot = live.current();
  const known = snapshot.index.find(query.id);
  // The watcher lags. The file may have appeared since, or become a link that leads out of the sources.
  const hasChanged = known
    ? known.file && stampOf(path.resolve(snapshot.project.root, known.file)) !== known.stamp
    : read === entry;
  return read(hasChanged ? live.refresh() : snapshot, query);
}

export function carryOut(live: Live, name: string, input: unknown): unknown {
  const write = named(WRITES, name);
  const { id, version, ...fields } = parseInput(writeSchema, input);
  const snapshot = live.refresh();
  if (entry(snapshot, { id }).version !== version)
    throw new Refusal(
      409,
      'Its file has changed since you opened it, so nothing was written. Look at it again.',
    );
  const result = write(snapshot.api, snapshot.entry(id), fields);
  live.refresh();
  return result;
}

function named<Routes extends object>(routes: Routes, name: string): Routes[keyof Routes] {
  if (Object.hasOwn(routes, name)) return routes[name as keyof Routes];
  throw new Refusal(404, `/api/${name} is no route for this method.`);
}
