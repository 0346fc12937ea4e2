import { readOpening, streamDocument } from '../document';
import { readJsonLines } from '../lines';
import type { Recorder } from '../recorder';
import { recordCall } from '../tools';
import {
  asBlocks,
  asNumber,
  asObject,
  asObjects,
  asString,
  asText,
  dig,
  type Json,
  readTypedText,
} from '../values';

/** The files that a prompt names with `@` are pasted in after this. */
const PASTED = /--- Content from referenced files ---[\s\S]*/;
/** A command for the CLI itself, or its notes to the model. */
const NOTICE = /^(?:\/[\w-]+$|System: |This is the Gemini CLI\.|I ran the following shell command:)/;

/** What hooks add to a prompt or a result, heed's among them. Gemini escapes any tag inside it. */
const HOOK_CONTEXT = /<hook_context>[^<]*<\/hook_context>/g;

export function readGeminiPrompt(content: unknown): string {
  const blocks = asBlocks(content).map(({ text }) => ({ text: asString(text).replace(HOOK_CONTEXT, '') }));
  const text = readTypedText(blocks).replace(PASTED, '');
  return NOTICE.test(text) ? '' : text;
}

/** Returns what a command printed, without the lines that Gemini adds, and its exit code if stated. */
export function readGeminiOutput(result: string): { output: string; code?: string } {
  const text = result.replace(HOOK_CONTEXT, '');
  return {
    code: Array.from(text.matchAll(/^Exit Code: (-?\d+)/gm)).at(-1)?.[1],
    output: text.replace(
      /^(?:(?:Command|Directory|Exit Code|Signal|Background PIDs|Process Group PGID): .*|Error: \(none\)|Output: |<\/?untrusted_context>)/gm,
      '',
    ),
  };
}

/** Reads whole documents and logs alike. A log writes a message again each time that it grows. */
export function recordChats(files: string[], recorder: Recorder): void {
  /** For each message, how many prompts and refusals came before it. */
  const met = new Map<unknown, number>();
  const isNew = (id: unknown): boolean =>
    typeof id !== 'string' || (!met.has(id) && Boolean(met.set(id, recorder.wordCount)));
  for (const file of files) {
    const { sessionId, kind, messages } = readOpening(file);
    recorder.subagent = kind === 'subagent' ? asString(sessionId) : undefined;
    for (const record of messages ? streamDocument(file) : readJsonLines(file, recorder.skipLine)) {
      const rewoundTo = met.get(record.$rewindTo);
      if (rewoundTo !== undefined) recorder.dropWords(rewoundTo);
      if (file === files[0]) recorder.identify(record.sessionId);
      for (const message of asObjects(record.messages ?? dig(record.$set, 'messages') ?? [record]))
        recordMessage(message, recorder, isNew);
    }
  }
}

function recordMessage(message: Json, recorder: Recorder, isNew: (id: unknown) => boolean): void {
  const { id, type, content, timestamp } = message;
  recorder.time(timestamp);
  if (type === 'user' && isNew(id)) recorder.prompt(readGeminiPrompt(message.displayContent ?? content));
  if (type !== 'gemini') return;
  const { input, tool, output, thoughts, cached } = asObject(message.tokens);
  recorder.model(message.model);
  const spent = { input: asNumber(input) + asNumber(tool), output: asNumber(output) + asNumber(thoughts) };
  recorder.usage({ ...spent, cached: asNumber(cached) }, id);
  if (asText(content) && isNew(id)) recorder.reply(asText(content));
  for (const call of asObjects(message.toolCalls)) {
    if (isNew(call.id)) recordStart(call, recorder);
    // A call's own time is when it ended.
    recorder.time(call.timestamp);
    recordEnd(call, recorder);
  }
}

function recordStart({ id, name, args, resultDisplay }: Json, recorder: Recorder): void {
  // The transcript does not name its folder, but a file with both a relative and a full path shows it.
  const relative = asString(dig(args, 'file_path'));
  const absolute = asString(dig(resultDisplay, 'filePath'));
  if (relative && absolute.replaceAll('\\', '/').endsWith(`/${relative.replaceAll('\\', '/')}`))
    recorder.enter(absolute.slice(0, -relative.length));
  recordCall(recorder, id, name, args);
}

function recordEnd({ id, status, result }: Json, recorder: Recorder): void {
  const { output, error } = asObject(dig(asObjects(result)[0], 'functionResponse', 'response'));
  const { output: body, code } = readGeminiOutput(asString(output) || asString(error));
  if (status === 'cancelled' || (status === 'error' && !code)) recorder.refusal(id);
  else if (status === 'success' || status === 'error') recorder.result(id, body, Boolean(Number(code)));
}
