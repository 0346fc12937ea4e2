/* Adapts Gemini CLI's hooks. */

import { outputIn, wordsIn } from '../../core/transcripts/gemini/read';
import { dig, type Json, objectsOf, stringOf, textOf } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { findLast } from '../agents/tail';
import { format, originOf } from '../claude-code/protocol';

/** Gemini logs a reply, with its calls, before they run. */
function lastReply(transcript: string): Json {
  return findLast(transcript, '"type":"gemini"', (record) => record.type === 'gemini' && record) || {};
}

/** A subagent's calls carry its parent's id, so it is known by the unfinished call that started it. */
function subagentIn(transcript: string): string | undefined {
  const running = objectsOf(lastReply(transcript).toolCalls).find(
    ({ name, status }) => name === 'invoke_agent' && status === 'scheduled',
  );
  return stringOf(running?.id) || undefined;
}

export const gemini: Host = {
  originOf(payload) {
    const origin = originOf(payload);
    const subagent = payload.tool_name ? subagentIn(origin.transcript) : undefined;
    return { ...origin, agent: 'gemini', subagent };
  },
  format: (reply, payload) =>
    reply.hold
      ? JSON.stringify({ decision: 'deny', reason: reply.text, systemMessage: reply.notice })
      : format(reply, payload),
  mute: ['pre-tool-use'],
  toolUseOf({ tool_name, tool_input, tool_response }) {
    const { output, code } = outputIn(textOf(dig(tool_response, 'llmContent')));
    return { tool: tool_name, input: tool_input, output, failed: Boolean(Number(code)) };
  },
  batchOf: ({ transcript, subagent }) => (subagent ? undefined : stringOf(lastReply(transcript).id)),
  // Without a terminal, the prompt begins with heed's own brief.
  promptOf: ({ prompt }) => wordsIn(prompt),
  lastPrompt: ({ transcript }) =>
    findLast(transcript, '"type":"user"', ({ displayContent, content }) =>
      wordsIn(displayContent ?? content),
    ) ?? '',
};
