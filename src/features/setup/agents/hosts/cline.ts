import path from 'node:path';
import { homeDir } from '../../../../base/project/project';
import { type AgentSettings, agentHome, type Event, hookLine, scriptAddition } from '../additions';

export function cline(): AgentSettings[] {
  const events: Event[] = [
    ['PreToolUse', 'pre-tool-use'],
    ['PostToolUse', 'post-tool-use'],
  ];
  const data = process.env.CLINE_DATA_DIR || path.join(agentHome('CLINE_DIR', '.cline'), 'data');
  const servers = path.resolve(
    process.env.CLINE_MCP_SETTINGS_PATH || path.join(data, 'settings', 'cline_mcp_settings.json'),
  );
  return [
    ...events.map(([event, hook]) => ({
      file: `.clinerules/hooks/${event}`,
      personal: path.join(homeDir(), 'Documents', 'Cline', 'Hooks', event),
      holds: 'hook',
      additions: [
        scriptAddition(
          'cline',
          `#!/bin/sh\n# Written by \`heed init\`. It does nothing in a clone without heed.\nexec 2>/dev/null\n${hookLine('cline', hook)}\n`,
        ),
      ],
    })),
    {
      // Cline has one list of servers for all projects, so this one cannot start through a clone's launcher.
      file: servers,
      personal: servers,
      holds: 'MCP server',
      additions: [
        {
          at: ['mcpServers', 'heed'],
          value: { command: 'heed', args: ['mcp'], env: { HEED_HOST: 'cline' } },
        },
      ],
    },
  ];
}
