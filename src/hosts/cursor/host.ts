/* Adapts Cursor's hooks. */

import { readCursorPrompt } from '../../core/transcripts/cursor/read';
import { asPath } from '../../core/transcripts/paths';
import { asObject, asString, asText, dig } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { findLastRecord } from '../agents/tail';

export const cursorHost: Host = {
  parseOrigin: ({ cwd, conversation_id, session_id, transcript_path }) => ({
    // Only some events name a folder. A project's hooks run in its root.
    cwd: asPath(cwd) || (process.env.CURSOR_PROJECT_DIR ?? ''),
    session: asString(conversation_id ?? session_id),
    transcript: asString(transcript_path),
    agent: 'cursor',
  }),
  format({ text, hold }, { hook_event_name }) {
    if (hook_event_name === 'beforeSubmitPrompt') return JSON.stringify({ continue: true });
    // Only a hold is answered. The hook's command turns no output into an exit code that lets the call run.
    if (hook_event_name === 'preToolUse' && !hold) return '';
    // The person is shown one message and the agent the other, and both need the entry.
    return JSON.stringify(
      hold ? { permission: 'deny', user_message: text, agent_message: text } : { additional_context: text },
    );
  },
  mutedHooks: ['prompt', 'pre-tool-use'],
  parseToolUse({ tool_name, tool_input, tool_output, error_message, failure_type }) {
    const { stdout, stderr, output, exitCode } = asObject(tool_output);
    const printed = [stdout, stderr, output, error_message].map(asString).filter(Boolean).join('\n');
    // A call that was held never ran, and its error is heed's own text.
    if (failure_type === 'permission_denied') return { tool: '', input: {} };
    return {
      tool: tool_name,
      input: tool_input,
      output: printed || asString(tool_output),
      failed: Boolean(exitCode || error_message),
    };
  },
  identifyBatch: () => undefined,
  lastPrompt: ({ transcript }) =>
    findLastRecord(transcript, '"role":"user"', ({ message }) =>
      readCursorPrompt(asText(dig(message, 'content'))),
    ) ?? '',
};
