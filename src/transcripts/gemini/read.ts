import { readDocument, readOpening } from '../document';
import { readRecords } from '../lines';
import type { Recorder } from '../recorder';
import { recordCall } from '../tools';
import { dig, type Json, numberOf, objectOf, objectsOf, stringOf, textOf, typedText } from '../values';

/** The files that a prompt names with `@` are pasted in after this. */
const PASTED = /--- Content from referenced files ---[\s\S]*/;
/** A command for the CLI itself, or its notes to the model. */
const NOTICE = /^(?:\/[\w-]+$|System: |This is the Gemini CLI\.|I ran the following shell command:)/;

/** Reads whole documents and logs alike. A log writes a message again each time that it grows. */
export function recordChats(files: string[], recorder: Recorder): void {
  const met = new Set<string>();
  const isNew = (id: unknown): boolean => typeof id !== 'string' || (!met.has(id) && Boolean(met.add(id)));
  for (const file of files) {
    const { sessionId, kind, messages } = readOpening(file);
    recorder.subagent = kind === 'subagent' ? stringOf(sessionId) : undefined;
    for (const record of messages ? readDocument(file) : readRecords(file)) {
      if (file === files[0]) recorder.identify(record.sessionId);
      for (const message of objectsOf(record.messages ?? dig(record.$set, 'messages') ?? [record]))
        recordMessage(message, recorder, isNew);
    }
  }
}

function recordMessage(message: Json, recorder: Recorder, isNew: (id: unknown) => boolean): void {
  const { id, type, content, timestamp } = message;
  recorder.time(timestamp);
  if (type === 'user' && isNew(id)) {
    const text = typedText(message.displayContent ?? content).replace(PASTED, '');
    if (!NOTICE.test(text)) recorder.prompt(text);
  }
  if (type !== 'gemini') return;
  const { input, tool, output, thoughts, cached } = objectOf(message.tokens);
  recorder.model(message.model);
  recorder.usage(
    {
      input: numberOf(input) + numberOf(tool),
      output: numberOf(output) + numberOf(thoughts),
      cached: numberOf(cached),
    },
    id,
  );
  if (textOf(content) && isNew(id)) recorder.reply(textOf(content));
  for (const call of objectsOf(message.toolCalls)) {
    if (isNew(call.id)) recordStart(call, recorder);
    // A call's own time is when it ended.
    recorder.time(call.timestamp);
    recordEnd(call, recorder);
  }
}

function recordStart({ id, name, args, resultDisplay }: Json, recorder: Recorder): void {
  // The transcript does not name its folder, but a file that it names both ways shows it.
  const relative = stringOf(dig(args, 'file_path'));
  const absolute = stringOf(dig(resultDisplay, 'filePath'));
  if (relative && absolute.replaceAll('\\', '/').endsWith(`/${relative.replaceAll('\\', '/')}`))
    recorder.enter(absolute.slice(0, -relative.length));
  recordCall(recorder, id, name, args);
}

function recordEnd({ id, status, result }: Json, recorder: Recorder): void {
  const { output, error } = objectOf(dig(objectsOf(result)[0], 'functionResponse', 'response'));
  const text = stringOf(output) || stringOf(error);
  const code = Array.from(text.matchAll(/^Exit Code: (-?\d+)/gm)).at(-1)?.[1];
  const body = text.replace(
    /^(?:(?:Command|Directory|Exit Code|Signal|Background PIDs|Process Group PGID): .*|Error: \(none\)|Output: )/gm,
    '',
  );
  if (status === 'cancelled' || (status === 'error' && !code)) recorder.refusal(id);
  else if (status === 'success' || status === 'error') recorder.result(id, body, Boolean(Number(code)));
}
