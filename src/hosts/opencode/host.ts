/* Adapts OpenCode, which has plugins in place of hooks. Both ends are heed's: `plugin.ts` sends these payloads. */

import { asObjects, asString } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { parseOrigin } from '../claude-code/protocol';

export const opencodeHost: Host = {
  parseOrigin: (payload) => ({ ...parseOrigin(payload), agent: 'opencode' }),
  format: ({ text, notice, hold }) => JSON.stringify({ text, notice, hold }),
  mutedHooks: ['pre-tool-use'],
  parseToolUse: ({ tool, input, output, failed }) => ({
    tool,
    input,
    output: asString(output),
    failed: failed === true,
  }),
  identifyBatch: ({ payload }) => asString(payload.batch),
  lastPrompt: ({ payload }) => asString(payload.prompt),
  loadedAtStart: ({ payload }) => asObjects(payload.loaded).map(({ file }) => ({ file: asString(file) })),
};
