import type { Source } from '../agent';
import { readDocument } from '../document';
import type { Recorder, Tokens } from '../recorder';
import { recordCall } from '../tools';
import { dig, type Json, numberOf, objectOf, objectsOf, stringOf, typedText } from '../values';

const FEEDBACK = /^(?:Error: )?The user rejected .*? feedback: ([\s\S]*)/;

/** Reads what `opencode export` prints. */
export function recordExport({ file }: Source, recorder: Recorder): void {
  for (const { info, messages } of readDocument(file)) {
    recorder.identify(dig(info, 'id'));
    recorder.enter(dig(info, 'directory'));
    for (const message of objectsOf(messages))
      recordMessage(objectOf(message.info), objectsOf(message.parts), recorder);
  }
}

/** A message has the same shape in an export, in the database and in the older folders. */
export function recordMessage(message: Json, parts: Json[], recorder: Recorder): void {
  recorder.time(dig(message.time, 'created'));
  if (message.role === 'user') {
    const typed = parts.filter(({ type, synthetic, ignored }) => type === 'text' && !synthetic && !ignored);
    recorder.prompt(typedText(typed));
    return;
  }
  recorder.enter(dig(message.path, 'cwd'));
  recorder.model(message.modelID);
  recorder.usage(tokensOf(objectOf(message.tokens)));
  for (const part of parts) {
    recorder.time(dig(part.time ?? dig(part.state, 'time'), 'start'));
    if (part.type === 'text' && message.summary !== true) recorder.reply(stringOf(part.text));
    else if (part.type === 'tool') recordTool(part, recorder);
  }
}

function recordTool({ callID: call, tool, state }: Json, recorder: Recorder): void {
  const { status, input, output, error, metadata, time } = objectOf(state);
  recordCall(recorder, call, tool, input);
  recorder.time(dig(time, 'end'));
  // A command that ran is `completed`, whatever its exit code.
  if (status === 'completed') recorder.result(call, stringOf(output), Boolean(dig(metadata, 'exit')));
  else if (status === 'error') recorder.refusal(call, FEEDBACK.exec(stringOf(error))?.[1]);
}

function tokensOf(tokens: Json): Tokens {
  const cached = numberOf(dig(tokens.cache, 'read'));
  const input = numberOf(tokens.input) + numberOf(dig(tokens.cache, 'write')) + cached;
  const output = numberOf(tokens.output);
  // Some versions count reasoning in the output already, which the total shows.
  const reasoning = tokens.total === input + output ? 0 : numberOf(tokens.reasoning);
  return { input, output: output + reasoning, cached };
}
