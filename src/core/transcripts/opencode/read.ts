import type { SessionFiles } from '../agent';
import { streamDocument } from '../document';
import type { Recorder, Tokens } from '../recorder';
import { recordCall } from '../tools';
import { asNumber, asObject, asObjects, asString, dig, type Json, readTypedText } from '../values';

const FEEDBACK = /^(?:Error: )?The user rejected .*? feedback: ([\s\S]*)/;

/** Reads what `opencode export` prints. */
export function recordExport({ file }: SessionFiles, recorder: Recorder): void {
  for (const { info, messages } of streamDocument(file)) {
    recorder.identify(dig(info, 'id'));
    recorder.enter(dig(info, 'directory'));
    for (const message of asObjects(messages))
      recordMessage(asObject(message.info), asObjects(message.parts), recorder);
  }
}

/** A message has the same shape in an export, in the database and in the older folders. */
export function recordMessage(message: Json, parts: Json[], recorder: Recorder): void {
  recorder.time(dig(message.time, 'created'));
  if (message.role === 'user') {
    const typed = parts.filter(({ type, synthetic, ignored }) => type === 'text' && !synthetic && !ignored);
    recorder.prompt(readTypedText(typed));
    return;
  }
  recorder.enter(dig(message.path, 'cwd'));
  recorder.model(message.modelID);
  recorder.usage(readTokens(asObject(message.tokens)));
  for (const part of parts) {
    recorder.time(dig(part.time ?? dig(part.state, 'time'), 'start'));
    if (part.type === 'text' && message.summary !== true) recorder.reply(asString(part.text));
    else if (part.type === 'tool') recordTool(part, recorder);
  }
}

function recordTool({ callID: call, tool, state }: Json, recorder: Recorder): void {
  const { status, input, output, error, metadata, time } = asObject(state);
  recordCall(recorder, call, tool, input);
  recorder.time(dig(time, 'end'));
  // A command that ran is `completed`, whatever its exit code.
  if (status === 'completed') recorder.result(call, asString(output), Boolean(dig(metadata, 'exit')));
  else if (status === 'error') recorder.refusal(call, FEEDBACK.exec(asString(error))?.[1]);
}

function readTokens(tokens: Json): Tokens {
  const cached = asNumber(dig(tokens.cache, 'read'));
  const input = asNumber(tokens.input) + asNumber(dig(tokens.cache, 'write')) + cached;
  const output = asNumber(tokens.output);
  // Some versions count reasoning in the output already, which the total shows.
  const reasoning = tokens.total === input + output ? 0 : asNumber(tokens.reasoning);
  return { input, output: output + reasoning, cached };
}
