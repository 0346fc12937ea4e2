import { streamDocument } from '../document';
import { readJsonLines } from '../lines';
import type { Recorder } from '../recorder';
import { asNumber, asObject, asObjects, asString, type Json } from '../values';

const [SNAPSHOT, SET, APPEND] = [0, 1, 2];
/** Only the latest requests get patches that matter. Earlier ones are yielded, to keep memory bounded. */
const OPEN_REQUESTS = 16;

/** Reads a chat's requests from a document, or from a snapshot and the log of patches that follows it. */
export function* readRequests(file: string, recorder: Recorder): Generator<Json> {
  const state: Json = {};
  const requests: unknown[] = [];
  let next = 0;

  function* allBut(open: number): Generator<Json> {
    for (; next < requests.length - open; next++) {
      yield asObject(requests[next]);
      requests[next] = undefined;
    }
  }

  for (const member of streamDocument(file)) {
    Object.assign(state, member);
    requests.push(...asObjects(member.requests));
    yield* allBut(OPEN_REQUESTS);
  }
  recorder.identify(state.sessionId);
  for (const patch of state.kind === SNAPSHOT ? readJsonLines(file) : []) {
    applyPatch(patch, { requests });
    next = Math.min(next, requests.length);
    yield* allBut(OPEN_REQUESTS);
  }
  yield* allBut(0);
}

/** `k` is the path, `v` the value, and `i` the length that a list is first cut to. */
function applyPatch({ kind, k, v, i }: Json, state: Json): void {
  const keys = Array.isArray(k) ? k.map((key) => (typeof key === 'number' ? `${key}` : asString(key))) : [];
  const key = keys.pop();
  const owner = keys.reduce<unknown>((outer, step) => getOwn(outer, step), state);
  if (!key || key === '__proto__' || !owner || typeof owner !== 'object') return;
  // Only an existing item of a list may be replaced, since a wild index would make the list huge.
  if (Array.isArray(owner) && (key === 'length' || !getOwn(owner, key))) return;
  const list = getOwn(owner, key);
  if (kind !== SET && kind !== APPEND) return;
  if (Array.isArray(list)) {
    if (kind === SET || typeof i === 'number') list.splice(asNumber(i));
    for (const item of asObjects(v)) list.push(item);
  } else Object.assign(owner, { [key]: v });
}

function getOwn(value: unknown, key: string): unknown {
  return value && typeof value === 'object' && Object.hasOwn(value, key) ? (value as Json)[key] : undefined;
}
