import { hash32 } from '../../../base/util/text';
import type { Listed } from '../agent';
import { pathOf } from '../paths';
import type { Recorder } from '../recorder';
import type { Database } from '../sqlite';
import { recordCall } from '../tools';
import { dig, type Json, numberOf, objectOf, objectsOf, stringOf, timeOf, typedText } from '../values';

/* Cursor calls a chat a composer, and each of its messages a bubble. */

const TYPICAL_BUBBLE_BYTES = 8_000;
const PERSON = 1;

export function listComposers(database: Database): Listed[] {
  const index = objectsOf(valueAt(database, 'ItemTable', 'composer.composerHeaders').allComposers);
  const windows = new Map(index.map((header) => [header.composerId, header.workspaceIdentifier]));
  const listed: Listed[] = [];
  // A range uses the index, where LIKE would read every row.
  const sql = `SELECT key, CAST(value AS TEXT) AS value FROM cursorDiskKV WHERE key > 'composerData:' AND key < 'composerData;'`;
  for (const { key, value } of database.rows(sql)) {
    const id = stringOf(key).slice('composerData:'.length);
    const composer = objectOf(value);
    const headers = headersOf(composer);
    if (headers.length === 0) continue;
    const last = bubbleOf(database, id, headers.at(-1));
    const window = composer.workspaceIdentifier ?? windows.get(id);
    listed.push({
      id,
      folder: pathOf(dig(window, 'uri')),
      workspace: stringOf(dig(window, 'id')),
      modified: Math.max(...[composer.createdAt, composer.lastUpdatedAt, last.createdAt].map(timeOf)),
      stamp: hash32(JSON.stringify([composer.lastUpdatedAt, headers.length, last])),
      bytes: headers.length * TYPICAL_BUBBLE_BYTES,
    });
  }
  return listed;
}

/** Lists the composer ids in a window's own database. */
export function composersOfWorkspace(database: Database): string[] {
  const { allComposers } = valueAt(database, 'ItemTable', 'composer.composerData');
  return objectsOf(allComposers).map(({ composerId }) => stringOf(composerId));
}

export function recordComposer(database: Database, id: string, recorder: Recorder): void {
  const composer = valueAt(database, 'cursorDiskKV', `composerData:${id}`);
  let call: Json = {};
  for (const header of headersOf(composer)) {
    const bubble = bubbleOf(database, id, header);
    recorder.time(bubble.createdAt);
    // A call has no time of its own for its end, but it was over when the next bubble began.
    recordResult(call, recorder);
    recorder.model(dig(bubble.modelInfo, 'modelName'));
    const { inputTokens, outputTokens } = objectOf(bubble.tokenCount);
    recorder.usage({ input: numberOf(inputTokens), output: numberOf(outputTokens), cached: 0 });
    if (bubble.type !== PERSON) recorder.reply(stringOf(bubble.text));
    else if (!bubble.isSimulatedMsg) recorder.prompt(typedText(bubble.text));
    call = objectOf(bubble.toolFormerData);
    const args = { patch: call.rawArgs, ...objectOf(call.params), ...objectOf(call.rawArgs) };
    recordCall(recorder, call, call.name, args);
  }
  recordResult(call, recorder);
  recorder.model(dig(composer.modelConfig, 'modelName'));
}

/** No single field says how a call went: one that was refused, or that failed, may still be `completed`. */
function recordResult(call: Json, recorder: Recorder): void {
  const { output, rejected, exitCode, exitCodeV2 } = objectOf(call.result);
  const states = [call.status, call.userDecision, dig(call.additionalData, 'status')];
  const code = exitCodeV2 ?? exitCode;
  const failed = Boolean(code) || states.includes('error');
  if (rejected || states.includes('rejected') || states.includes('cancelled')) recorder.refusal(call);
  else if (failed || call.status === 'completed') recorder.result(call, stringOf(output), failed);
}

/** Early versions kept whole bubbles in the composer. */
function headersOf(composer: Json): Json[] {
  return [...objectsOf(composer.conversation), ...objectsOf(composer.fullConversationHeadersOnly)];
}

function bubbleOf(database: Database, id: string, header: Json = {}): Json {
  return { ...header, ...valueAt(database, 'cursorDiskKV', `bubbleId:${id}:${stringOf(header.bubbleId)}`) };
}

function valueAt(database: Database, table: string, key: string): Json {
  const [row] = database.tables.includes(table)
    ? database.rows(`SELECT CAST(value AS TEXT) AS value FROM ${table} WHERE key = ?`, key)
    : [];
  return objectOf(row?.value);
}
