/* Adapts Copilot CLI's hooks. */

import path from 'node:path';
import { homeDir } from '../../base/project/project';
import { safeName, sleep } from '../../base/util/files';
import { readCopilotOutput } from '../../core/transcripts/copilot-cli/read';
import { asNumber, asString, asTime, dig, readTypedText } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { findLastRecord } from '../agents/tail';

/** Copilot writes its transcript in bursts, about twice a second. */
const FLUSH_MS = 1_500;

export const copilotHost: Host = {
  parseOrigin({ cwd, sessionId, agentId, parentAgentId, hook_event_name, hookEventName }) {
    // VS Code runs the hooks of the same file, with another protocol. It has lines of its own.
    if (hook_event_name ?? hookEventName) return undefined;
    const session = asString(parentAgentId) || asString(sessionId);
    const home = process.env.COPILOT_HOME || path.join(homeDir(), '.copilot');
    return {
      cwd: asString(cwd),
      session,
      subagent: parentAgentId ? asString(agentId) : undefined,
      transcript: path.join(home, 'session-state', safeName(session), 'events.jsonl'),
      agent: 'copilot-cli',
    };
  },
  format({ text, notice, hold }) {
    const lines = [
      notice && { type: 'progress', message: notice },
      text &&
        (hold ? { permissionDecision: 'deny', permissionDecisionReason: text } : { additionalContext: text }),
    ];
    return lines.flatMap((line) => (line ? `${JSON.stringify(line)}\n` : [])).join('');
  },
  parseToolUse({ toolName, toolArgs, toolResult, error }) {
    const { output, failed } = readCopilotOutput(asString(dig(toolResult, 'textResultForLlm') ?? error));
    return { tool: toolName, input: toolArgs, output, failed: failed || Boolean(error) };
  },
  // Copilot asks about all the calls of a reply at once, with the same timestamp.
  identifyBatch: ({ payload }) => String(asNumber(payload.timestamp) || ''),
  lastPrompt: ({ transcript }) =>
    findLastRecord(transcript, '"type":"user.message"', ({ data }) =>
      (dig(data, 'source') ?? 'user') === 'user' ? readTypedText(dig(data, 'content')) : '',
    ) ?? '',
  awaitTranscript({ transcript, payload }) {
    const written = (): number =>
      findLastRecord(transcript, '"timestamp"', ({ timestamp }) => asTime(timestamp)) ?? 0;
    for (let waited = 0; waited < FLUSH_MS && written() < asTime(payload.timestamp); waited += 25) sleep(25);
  },
};
