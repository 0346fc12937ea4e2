import path from 'node:path';
import { homeDir } from '../../../../base/project/project';
import { type AgentSettings, type Event, hookAdditions, serverAddition, TIMEOUT_S } from '../additions';

export function cursor(): AgentSettings[] {
  const home = path.join(homeDir(), '.cursor');
  const events: Event[] = [
    ['sessionStart', 'session-start'],
    ['preCompact', 'compact'],
    ['beforeSubmitPrompt', 'prompt'],
    ['preToolUse', 'pre-tool-use', 'Shell|Write|Delete'],
    ['postToolUse', 'post-tool-use', 'Read|Shell|Write|Delete'],
    ['postToolUseFailure', 'post-tool-use', 'Shell'],
  ];
  const entry = (command: string, matcher?: string): object => ({ command, matcher, timeout: TIMEOUT_S });
  return [
    {
      file: '.cursor/hooks.json',
      personal: path.join(home, 'hooks.json'),
      holds: 'hooks',
      additions: hookAdditions('cursor', events, entry),
      versioned: true,
    },
    {
      file: '.cursor/mcp.json',
      personal: path.join(home, 'mcp.json'),
      holds: 'MCP server',
      additions: [serverAddition('cursor')],
    },
  ];
}
