import { clip } from '../../base/util/text';
import type { Delivery } from '../../core/inject/deliver';
import { findRecorded, type Sighting, sightingInOutput } from '../../core/inject/seen';
import { subagentTranscript } from '../../core/transcripts/claude-code/locate';
import { isShellTool, refusalReason } from '../../core/transcripts/claude-code/records';
import { awaitResult, lastPrompt } from '../../core/transcripts/claude-code/tail';
import { showsFailure } from '../../core/transcripts/failure';
import { type Json, objectOf, stringOf } from '../../core/transcripts/values';
import { afterCalls } from '../flow/after-calls';
import { merge } from '../hook';
import { callOf, OWN_TOOL, responseText, runHook } from './protocol';
import { findServerCalls } from './server-tools';
import { openAtCall } from './turns';

runHook('post-tool-use', 'PostToolBatch', (event) => {
  const { subagent, transcript, payload } = event;
  const results = (Array.isArray(payload.tool_calls) ? payload.tool_calls : [payload]).map(objectOf);
  const context = openAtCall(event);
  context.endTurn();
  // A held call never ran, and its result is heed's own text.
  const ran = results.filter(({ tool_response }) => !responseText(tool_response).startsWith('PreToolUse:'));
  const known = ran.flatMap((result) => callOf(result) ?? []);
  const calls = [...known, ...ran.flatMap((result) => findServerCalls(result, event))];
  const lastCall = stringOf(ran.at(-1)?.tool_use_id);
  const reply = afterCalls(event, context, {
    calls,
    hasOthers: known.length < results.length,
    sightings: ran.flatMap(sightingsByOwnTool),
    prompt: () => lastPrompt(transcript),
    metTrouble: () => ran.some(isTrouble),
    awaitTranscript: () =>
      lastCall && awaitResult(subagent ? subagentTranscript(transcript, subagent) : transcript, lastCall),
  });
  return merge(reply, ...results.map(recordedNotice));
});

function sightingsByOwnTool({ tool_name, tool_input, tool_response }: Json): Sighting[] {
  if (tool_name === `${OWN_TOOL}record`) return findRecorded(responseText(tool_response));
  if (tool_name !== `${OWN_TOOL}read`) return [];
  const name = stringOf(objectOf(tool_input).id).replace(/:\d+(?:-\d+)?$/, '');
  return [sightingInOutput(name, responseText(tool_response))];
}

function isTrouble({ tool_name, tool_response }: Json): boolean {
  const output = responseText(tool_response);
  return (
    Boolean(refusalReason(output)) ||
    (isShellTool(tool_name) && (output.startsWith('Exit code') || showsFailure(output)))
  );
}

/** The first line of `record`'s answer is written to serve as this notice. */
function recordedNotice({ tool_name, tool_response }: Json): Delivery | undefined {
  const [, what] =
    (tool_name === `${OWN_TOOL}record` && /^Recorded (.*)/.exec(responseText(tool_response))) || [];
  return what ? { notice: `heed: recorded ${clip(what, 150)}` } : undefined;
}
