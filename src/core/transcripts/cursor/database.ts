import { hash32 } from '../../../base/util/text';
import type { DatabaseSession } from '../agent';
import { asPath } from '../paths';
import type { Recorder } from '../recorder';
import type { Database } from '../sqlite';
import { recordCall } from '../tools';
import { asNumber, asObject, asObjects, asString, asTime, dig, type Json, readTypedText } from '../values';

/* Cursor calls a chat a composer, and each of its messages a bubble. */

const TYPICAL_BUBBLE_BYTES = 8_000;
const PERSON = 1;

export function listComposers(database: Database): DatabaseSession[] {
  const index = asObjects(readValue(database, 'ItemTable', 'composer.composerHeaders').allComposers);
  const windows = new Map(index.map((header) => [header.composerId, header.workspaceIdentifier]));
  const listed: DatabaseSession[] = [];
  // A range uses the index, where LIKE would read every row.
  const sql = `SELECT key, CAST(value AS TEXT) AS value FROM cursorDiskKV WHERE key > 'composerData:' AND key < 'composerData;'`;
  for (const { key, value } of database.rows(sql)) {
    const id = asString(key).slice('composerData:'.length);
    const composer = asObject(value);
    const headers = listHeaders(composer);
    if (headers.length === 0) continue;
    const last = readBubble(database, id, headers.at(-1));
    const window = composer.workspaceIdentifier ?? windows.get(id);
    listed.push({
      id,
      folder: asPath(dig(window, 'uri')),
      workspace: asString(dig(window, 'id')),
      modified: Math.max(...[composer.createdAt, composer.lastUpdatedAt, last.createdAt].map(asTime)),
      stamp: hash32(JSON.stringify([composer.lastUpdatedAt, headers.length, last])),
      bytes: headers.length * TYPICAL_BUBBLE_BYTES,
    });
  }
  return listed;
}

/** Lists the composer ids in a window's own database. */
export function listComposerIds(database: Database): string[] {
  const { allComposers } = readValue(database, 'ItemTable', 'composer.composerData');
  return asObjects(allComposers).map(({ composerId }) => asString(composerId));
}

export function recordComposer(database: Database, id: string, recorder: Recorder): void {
  const composer = readValue(database, 'cursorDiskKV', `composerData:${id}`);
  let call: Json = {};
  for (const header of listHeaders(composer)) {
    const bubble = readBubble(database, id, header);
    recorder.time(bubble.createdAt);
    // A call has no time of its own for its end, but it was over when the next bubble began.
    recordResult(call, recorder);
    recorder.model(dig(bubble.modelInfo, 'modelName'));
    const { inputTokens, outputTokens } = asObject(bubble.tokenCount);
    recorder.usage({ input: asNumber(inputTokens), output: asNumber(outputTokens), cached: 0 });
    if (bubble.type !== PERSON) recorder.reply(asString(bubble.text));
    else if (!bubble.isSimulatedMsg) recorder.prompt(readTypedText(bubble.text));
    call = asObject(bubble.toolFormerData);
    const args = { patch: call.rawArgs, ...asObject(call.params), ...asObject(call.rawArgs) };
    recordCall(recorder, call, call.name, args);
  }
  recordResult(call, recorder);
  recorder.model(dig(composer.modelConfig, 'modelName'));
}

/** No single field says how a call went: one that was refused, or that failed, may still be `completed`. */
function recordResult(call: Json, recorder: Recorder): void {
  const { output, rejected, exitCode, exitCodeV2 } = asObject(call.result);
  const states = [call.status, call.userDecision, dig(call.additionalData, 'status')];
  const code = exitCodeV2 ?? exitCode;
  const failed = Boolean(code) || states.includes('error');
  if (rejected || states.includes('rejected') || states.includes('cancelled')) recorder.refusal(call);
  else if (failed || call.status === 'completed') recorder.result(call, asString(output), failed);
}

/** Early versions kept whole bubbles in the composer. */
function listHeaders(composer: Json): Json[] {
  return [...asObjects(composer.conversation), ...asObjects(composer.fullConversationHeadersOnly)];
}

function readBubble(database: Database, id: string, header: Json = {}): Json {
  return { ...header, ...readValue(database, 'cursorDiskKV', `bubbleId:${id}:${asString(header.bubbleId)}`) };
}

function readValue(database: Database, table: string, key: string): Json {
  const [row] = database.tables.includes(table)
    ? database.rows(`SELECT CAST(value AS TEXT) AS value FROM ${table} WHERE key = ?`, key)
    : [];
  return asObject(row?.value);
}
