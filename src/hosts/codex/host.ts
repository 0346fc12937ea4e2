import path from 'node:path';
import { projectPath } from '../../state/project';
import { wordsIn } from '../../transcripts/codex/read';
import { dig, stringOf } from '../../transcripts/values';
import type { Host } from '../agents/host';
import { findLast } from '../agents/tail';
import { format, originOf } from '../claude-code/protocol';

/** Codex's hooks are modelled on Claude Code's. It does not tell them a command's exit code or folder. */
export const codex: Host = {
  originOf: (payload) => ({ ...originOf(payload), agent: 'codex' }),
  format,
  toolUseOf: ({ tool_name, tool_input, tool_response }) => ({
    tool: tool_name,
    input: tool_input,
    output: stringOf(tool_response),
  }),
  // It logs the tokens of a reply once all its calls have run.
  batchOf({ transcript, payload }) {
    const counted = findLast(
      transcript,
      '"token_count"',
      ({ payload: logged, timestamp }) => dig(logged, 'type') === 'token_count' && stringOf(timestamp),
    );
    return transcript ? `${stringOf(payload.turn_id)} ${counted}` : undefined;
  },
  lastPrompt: ({ transcript }) =>
    findLast(transcript, '"role":"user"', ({ payload }) => wordsIn(dig(payload, 'content'))) ?? '',
  loadedAtStart({ project, cwd }) {
    const folders = projectPath(project, '.', cwd)?.split('/') ?? [];
    return folders.map((_, i) => path.posix.join(...folders.slice(0, i + 1), 'AGENTS.md'));
  },
};
