import path from 'node:path';
import {
  type AgentSettings,
  agentHome,
  type Event,
  hookAdditions,
  serverAddition,
  TIMEOUT_S,
} from '../additions';

export function gemini(): AgentSettings[] {
  const events: Event[] = [
    ['SessionStart', 'session-start'],
    // The automatic one fires before every request, whether or not anything is compressed.
    ['PreCompress', 'compact', 'manual'],
    ['BeforeAgent', 'prompt'],
    ['BeforeTool', 'pre-tool-use', '^(replace|write_file|run_shell_command)$'],
    ['AfterTool', 'post-tool-use', '^(read_file|replace|write_file|run_shell_command)$'],
  ];
  const entry = (command: string, matcher?: string): object => ({
    matcher,
    hooks: [{ name: 'heed', type: 'command', command, timeout: TIMEOUT_S * 1000 }],
  });
  return [
    {
      file: '.gemini/settings.json',
      personal: path.join(agentHome('GEMINI_CLI_HOME', ''), '.gemini', 'settings.json'),
      holds: 'hooks and MCP server',
      additions: [...hookAdditions('gemini', events, entry), serverAddition('gemini')],
    },
  ];
}
