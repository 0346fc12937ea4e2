import type { SessionFiles } from '../agent';
import { readJsonLines } from '../lines';
import type { Recorder } from '../recorder';
import { nameStem } from '../search';
import { recordCall } from '../tools';
import { asBlocks, asString, asText, dig, readTypedText } from '../values';

/** These transcripts hold no times, no results and no tokens. */
export function recordTranscripts({ file, others = [] }: SessionFiles, recorder: Recorder): void {
  for (const one of [file, ...others]) {
    recorder.subagent = one === file ? undefined : nameStem(one);
    for (const { role, message } of readJsonLines(one, recorder.skipLine)) {
      const content = dig(message, 'content');
      if (role === 'user') recorder.prompt(readCursorPrompt(asText(content)));
      for (const { type, text, name, input } of role === 'assistant' ? asBlocks(content) : []) {
        // Cursor puts this mark in place of the model's thinking.
        const reply = asString(text).replace(/\[REDACTED\]$/, '');
        if (type === 'text') recorder.reply(reply.trim());
        else if (type === 'tool_use') recordCall(recorder, undefined, name, input);
      }
    }
  }
}

export function readCursorPrompt(text: string): string {
  const query = /<user_query>([\s\S]*)<\/user_query>/.exec(text)?.[1];
  return query ?? readTypedText(text.replace(/^<timestamp>.*<\/timestamp>/, ''));
}
