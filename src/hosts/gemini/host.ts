/* Adapts Gemini CLI's hooks. */

import { readGeminiOutput, readGeminiPrompt } from '../../core/transcripts/gemini/read';
import { asObjects, asString, asText, dig, type Json } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { findLastRecord } from '../agents/tail';
import { format, parseOrigin } from '../claude-code/protocol';

/** Gemini logs a reply, with its calls, before they run. */
function lastReply(transcript: string): Json {
  return findLastRecord(transcript, '"type":"gemini"', (record) => record.type === 'gemini' && record) || {};
}

/** A subagent's calls carry its parent's id, so it is known by the unfinished call that started it. */
function findRunningSubagent(transcript: string): string | undefined {
  const running = asObjects(lastReply(transcript).toolCalls).find(
    ({ name, status }) => name === 'invoke_agent' && status === 'scheduled',
  );
  return asString(running?.id) || undefined;
}

export const geminiHost: Host = {
  parseOrigin(payload) {
    const origin = parseOrigin(payload);
    const subagent = payload.tool_name ? findRunningSubagent(origin.transcript) : undefined;
    return { ...origin, agent: 'gemini', subagent };
  },
  format: (reply, payload) =>
    reply.hold
      ? JSON.stringify({ decision: 'deny', reason: reply.text, systemMessage: reply.notice })
      : format(reply, payload),
  mutedHooks: ['pre-tool-use'],
  parseToolUse({ tool_name, tool_input, tool_response }) {
    const { output, code } = readGeminiOutput(asText(dig(tool_response, 'llmContent')));
    return { tool: tool_name, input: tool_input, output, failed: Boolean(Number(code)) };
  },
  identifyBatch: ({ transcript, subagent }) => (subagent ? undefined : asString(lastReply(transcript).id)),
  // Without a terminal, the prompt begins with heed's own brief.
  parsePrompt: ({ prompt }) => readGeminiPrompt(prompt),
  lastPrompt: ({ transcript }) =>
    findLastRecord(transcript, '"type":"user"', ({ displayContent, content }) =>
      readGeminiPrompt(displayContent ?? content),
    ) ?? '',
};
