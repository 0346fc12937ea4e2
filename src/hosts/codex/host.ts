/* Adapts Codex, whose hooks follow Claude Code's but are not told a command's exit code or folder. */

import path from 'node:path';
import { projectPath } from '../../base/project/project';
import { tryStat } from '../../base/util/files';
import { readSmallText } from '../../core/sources/claude-files';
import { codexByteLimit } from '../../core/sources/host';
import { readCodexPrompt } from '../../core/transcripts/codex/read';
import { asString, dig } from '../../core/transcripts/values';
import type { Host } from '../agents/host';
import { findLastRecord } from '../agents/tail';
import { format, parseOrigin } from '../claude-code/protocol';

export const codexHost: Host = {
  parseOrigin: (payload) => ({ ...parseOrigin(payload), agent: 'codex' }),
  format,
  parseToolUse: ({ tool_name, tool_input, tool_response }) => ({
    tool: tool_name,
    input: tool_input,
    output: asString(tool_response),
  }),
  // Codex logs a reply's token count once all its calls have run, so the last count names the batch.
  identifyBatch({ transcript, payload }) {
    const counted = findLastRecord(
      transcript,
      '"token_count"',
      ({ payload: logged, timestamp }) => dig(logged, 'type') === 'token_count' && asString(timestamp),
    );
    return transcript ? `${asString(payload.turn_id)} ${counted}` : undefined;
  },
  lastPrompt: ({ transcript }) =>
    findLastRecord(transcript, '"role":"user"', ({ payload }) => readCodexPrompt(dig(payload, 'content'))) ??
    '',
  loadedAtStart({ project, cwd }) {
    const folders = projectPath(project, '.', cwd)?.split('/') ?? [];
    let room = codexByteLimit(project.root);
    return ['', ...folders].flatMap((_, depth) => {
      const folder = path.join(project.root, ...folders.slice(0, depth));
      const file = ['AGENTS.override.md', 'AGENTS.md'].map((name) => path.join(folder, name)).find(tryStat);
      if (!file) return [];
      const bytes = Buffer.from(readSmallText(file));
      const kept = bytes.subarray(0, room);
      room -= kept.length;
      const lastLine = kept.length < bytes.length ? kept.toString().split('\n').length - 1 : undefined;
      return { file, lastLine };
    });
  },
};
