import path from 'node:path';
import {
  type AgentSettings,
  agentHome,
  type Event,
  hookAdditions,
  serverCommand,
  TIMEOUT_S,
} from '../additions';

export function codex(): AgentSettings[] {
  const home = agentHome('CODEX_HOME', '.codex');
  const events: Event[] = [
    ['SessionStart', 'session-start'],
    ['SubagentStart', 'session-start'],
    ['UserPromptSubmit', 'prompt'],
    ['PreToolUse', 'pre-tool-use', '^(Bash|apply_patch)$'],
    ['PostToolUse', 'post-tool-use', '^(Bash|apply_patch)$'],
  ];
  const entry = (command: string, matcher?: string): object => ({
    matcher,
    // Codex cuts output at 2,500 tokens, which heed's budget can pass in Chinese. 0 lifts that limit.
    hooks: [{ type: 'command', command, timeout: TIMEOUT_S, additionalContextLimit: 0 }],
  });
  // Codex gives a server only the named variables, and these locate the person's settings and state.
  const env_vars = ['HEED_STATE_DIR', 'XDG_CONFIG_HOME', 'XDG_STATE_HOME', 'CODEX_HOME'];
  return [
    {
      file: '.codex/hooks.json',
      personal: path.join(home, 'hooks.json'),
      holds: 'hooks',
      additions: hookAdditions('codex', events, entry),
    },
    {
      file: '.codex/config.toml',
      personal: path.join(home, 'config.toml'),
      holds: 'MCP server',
      additions: [{ at: ['mcp_servers', 'heed'], value: { ...serverCommand('codex'), env_vars } }],
    },
  ];
}
