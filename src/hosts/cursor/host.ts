/* Adapts Cursor's hooks. */

import { queryIn } from '../../core/transcripts/cursor/read';
import { pathOf } from '../../core/transcripts/paths';
import { dig, objectOf, stringOf, textOf } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { findLast } from '../agents/tail';

export const cursor: Host = {
  originOf: ({ cwd, conversation_id, session_id, transcript_path }) => ({
    // Only some events name a folder. A project's hooks run in its root.
    cwd: pathOf(cwd) || (process.env.CURSOR_PROJECT_DIR ?? ''),
    session: stringOf(conversation_id ?? session_id),
    transcript: stringOf(transcript_path),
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
  mute: ['prompt', 'pre-tool-use'],
  toolUseOf({ tool_name, tool_input, tool_output, error_message, failure_type }) {
    const { stdout, stderr, output, exitCode } = objectOf(tool_output);
    const printed = [stdout, stderr, output, error_message].map(stringOf).filter(Boolean).join('\n');
    // A call that was held never ran, and its error is heed's own text.
    if (failure_type === 'permission_denied') return { tool: '', input: {} };
    return {
      tool: tool_name,
      input: tool_input,
      output: printed || stringOf(tool_output),
      failed: Boolean(exitCode || error_message),
    };
  },
  batchOf: () => undefined,
  lastPrompt: ({ transcript }) =>
    findLast(transcript, '"role":"user"', ({ message }) => queryIn(textOf(dig(message, 'content')))) ?? '',
};
