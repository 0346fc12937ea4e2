/* Adapts the hooks of Devin Local, the agent of Windsurf since it became Devin Desktop. */

import { asObject, asString } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { format, parseOrigin } from '../claude-code/protocol';

export const windsurfHost: Host = {
  parseOrigin: (payload) => ({ ...parseOrigin(payload), agent: 'windsurf' }),
  format: (reply, payload) =>
    reply.hold
      ? JSON.stringify({ decision: 'block', reason: reply.text })
      : format({ text: reply.text }, payload),
  mutedHooks: ['pre-tool-use'],
  parseToolUse({ tool_name, tool_input, tool_response }) {
    const { success, output, error } = asObject(tool_response);
    return {
      tool: tool_name === 'exec' ? 'shell' : tool_name,
      input: tool_input,
      output: [output, error].map(asString).join('\n'),
      failed: success === false,
    };
  },
  identifyBatch: () => undefined,
  lastPrompt: () => '',
};
