import type { Source } from '../agent';
import { readRecords } from '../lines';
import type { Recorder } from '../recorder';
import { stemOf } from '../search';
import { recordCall } from '../tools';
import { blocksOf, dig, stringOf, textOf, typedText } from '../values';

/** These transcripts hold no times, no results and no tokens. */
export function recordTranscripts({ file, others = [] }: Source, recorder: Recorder): void {
  for (const one of [file, ...others]) {
    recorder.subagent = one === file ? undefined : stemOf(one);
    for (const { role, message } of readRecords(one, recorder.skipLine)) {
      const content = dig(message, 'content');
      if (role === 'user') recorder.prompt(queryIn(textOf(content)));
      for (const { type, text, name, input } of role === 'assistant' ? blocksOf(content) : []) {
        // Cursor puts this mark in place of the model's thinking.
        const reply = stringOf(text).replace(/\[REDACTED\]$/, '');
        if (type === 'text') recorder.reply(reply.trim());
        else if (type === 'tool_use') recordCall(recorder, undefined, name, input);
      }
    }
  }
}

export function queryIn(text: string): string {
  const query = /<user_query>([\s\S]*)<\/user_query>/.exec(text)?.[1];
  return query ?? typedText(text.replace(/^<timestamp>.*<\/timestamp>/, ''));
}
