import * as z from 'zod';
import { splitLines } from '../base/util/text';
import { withWholeTexts } from '../core/transcripts/recorder';
import { CodeWorkspace } from '../features/code/workspace';
import { createCloneRedactor } from '../features/search/clone-redactor';
import { listCloneSessions } from '../features/search/clone-sessions';
import type { PlacedHit, SearchResult } from '../features/search/search';
import { listTurns, type Turn } from '../features/search/turns';
import { parseRequest } from './errors';
import { HttpError } from './guard';
import type { RouteQuery } from './query';
import type { Snapshot } from './snapshot';

/** A hit in the code comes with the start of its symbol's lines. */
export type HitRow = PlacedHit & { lines?: string[] };

const MAX_HITS = 200;
const MAX_LINES = 400;
const MAX_TURN_CHARS = 20_000;
const TURNS_AROUND = 8;

/** Searches the place that `in` names. The notes alone are searched by `getEntries`. */
export async function getSearch({ api, project }: Snapshot, query: RouteQuery) {
  const { q, kind, source, tag, path, since } = query;
  const place = parseRequest(z.object({ in: z.enum(['code', 'commits', 'sessions', 'all']) }), query).in;
  const limit = Math.min(query.limit, MAX_HITS);
  const options = { in: place, kind, source, tag, path, since, limit };
  const { hits, warning } = q.trim()
    ? ((await api.search(q, options)) as SearchResult<PlacedHit>)
    : { hits: [] };
  const workspace = new CodeWorkspace(project.root);
  const rows = hits.map((hit): HitRow => {
    if (hit.in !== 'code') return hit;
    const { file, startLine, endLine } = hit;
    const lines = workspace.memoise(file, () => splitLines(workspace.text(file) ?? ''));
    return { ...hit, lines: lines.slice(startLine - 1, Math.min(endLine, startLine - 1 + MAX_LINES)) };
  });
  return { rows, more: rows.length === limit && limit < MAX_HITS, warning };
}

/** Returns the turns around one of a session's, redacted as the index is. */
export function getTurns({ project }: Snapshot, { session, turn }: RouteQuery): { rows: Turn[] } {
  const found = listCloneSessions(project).find(({ id }) => id === session);
  if (!found)
    throw new HttpError(404, `No session has the id "${session}". Its transcript may have been deleted.`);
  const { redact } = createCloneRedactor(project);
  const whole = withWholeTexts(found.read);
  const first = Math.max(0, turn - 1 - TURNS_AROUND);
  const near = { ...whole, events: whole.events.slice(first, turn + TURNS_AROUND) };
  const turns = listTurns(near, found.root, (text) => redact(text, found.root).slice(0, MAX_TURN_CHARS));
  return { rows: turns.map((one) => ({ ...one, turn: first + one.turn })) };
}
