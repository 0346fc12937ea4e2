/* Adapts the hooks of VS Code's own agent, which follow Claude Code's. */

import { asString, dig } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { findLastRecord } from '../agents/tail';
import { format, parseOrigin } from '../claude-code/protocol';
import { copilotHost } from '../copilot/host';

export const vscodeHost: Host = {
  // Copilot CLI runs the hooks of the same folder, and does not name the event in this way.
  parseOrigin: (payload) =>
    payload.hook_event_name ? { ...parseOrigin(payload), agent: 'copilot-chat' } : undefined,
  format,
  parseToolUse: ({ tool_name, tool_input, tool_response }) => ({
    tool: tool_name,
    input: tool_input,
    output: asString(tool_response),
  }),
  // VS Code writes a reply to the transcript before it runs a hook for any of its calls.
  identifyBatch: ({ transcript }) =>
    findLastRecord(transcript, '"type":"assistant.message"', ({ data }) => asString(dig(data, 'messageId'))),
  // Its transcript has Copilot CLI's format.
  lastPrompt: (event) => copilotHost.lastPrompt(event),
};
