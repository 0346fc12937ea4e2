import { clip } from '../../base/util/text';
import type { Delivery } from '../../core/inject/deliver';
import { findRecorded, type SeenEntry, seenInOutput } from '../../core/inject/seen';
import { findSubagentTranscript } from '../../core/transcripts/claude-code/locate';
import { isShellTool, readRefusalReason } from '../../core/transcripts/claude-code/records';
import { awaitResult, readLastPrompt } from '../../core/transcripts/claude-code/tail';
import { showsFailure } from '../../core/transcripts/failure';
import { asObject, asString, type Json } from '../../core/transcripts/values';
import { afterCalls } from '../flow/after-calls';
import { mergeDeliveries } from '../hook';
import { openContextAtCall } from './open-context';
import { OWN_TOOL, parseCall, responseText, runHook } from './protocol';
import { findServerCalls } from './server-tools';

runHook('post-tool-use', 'PostToolBatch', (event) => {
  const { subagent, transcript, payload } = event;
  const results = (Array.isArray(payload.tool_calls) ? payload.tool_calls : [payload]).map(asObject);
  const context = openContextAtCall(event);
  context.endTurn();
  // A held call never ran, and its result is heed's own text.
  const ran = results.filter(({ tool_response }) => !responseText(tool_response).startsWith('PreToolUse:'));
  const known = ran.flatMap((result) => parseCall(result) ?? []);
  const calls = [...known, ...ran.flatMap((result) => findServerCalls(result, event))];
  const lastCall = asString(ran.at(-1)?.tool_use_id);
  const reply = afterCalls(event, context, {
    calls,
    hasOthers: known.length < results.length,
    sightings: ran.flatMap(findSeenByOwnTool),
    prompt: () => readLastPrompt(transcript),
    metTrouble: () => ran.some(isTrouble),
    awaitTranscript: () =>
      lastCall && awaitResult(subagent ? findSubagentTranscript(transcript, subagent) : transcript, lastCall),
  });
  return mergeDeliveries(reply, ...results.map(recordedNotice));
});

function findSeenByOwnTool({ tool_name, tool_input, tool_response }: Json): SeenEntry[] {
  if (tool_name === `${OWN_TOOL}record`) return findRecorded(responseText(tool_response));
  if (tool_name !== `${OWN_TOOL}read`) return [];
  const name = asString(asObject(tool_input).id).replace(/:\d+(?:-\d+)?$/, '');
  return [seenInOutput(name, responseText(tool_response))];
}

function isTrouble({ tool_name, tool_response }: Json): boolean {
  const output = responseText(tool_response);
  return (
    Boolean(readRefusalReason(output)) ||
    (isShellTool(tool_name) && (output.startsWith('Exit code') || showsFailure(output)))
  );
}

/** The first line of `record`'s answer is written to serve as this notice. */
function recordedNotice({ tool_name, tool_response }: Json): Delivery | undefined {
  const [, what] =
    (tool_name === `${OWN_TOOL}record` && /^Recorded (.*)/.exec(responseText(tool_response))) || [];
  return what ? { notice: `heed: recorded ${clip(what, 150)}` } : undefined;
}
