import path from 'node:path';
import { launcherCall } from '../../launcher';
import { type AgentSettings, configHome, firstPresent, scriptAddition, serverCommand } from '../additions';

const OPENCODE_PLUGIN = `// Written by \`heed init\`. It loads heed's plugin, and does nothing in a clone that has none.
import { execSync } from 'node:child_process';

export const heed = async (opencode) => {
  try {
    const line = '${launcherCall('opencode')} plugin';
    const file = execSync(line, { cwd: opencode.directory, encoding: 'utf8', stdio: 'pipe' });
    return (await import(file)).createHooks(opencode);
  } catch {
    return {};
  }
};
`;

export function opencode(root: string): AgentSettings[] {
  const home = configHome('opencode');
  const { command, args } = serverCommand('opencode');
  return [
    {
      file: '.opencode/plugins/heed.js',
      personal: path.join(home, 'plugins', 'heed.js'),
      holds: 'plugin',
      additions: [scriptAddition('opencode', OPENCODE_PLUGIN)],
    },
    {
      file: firstPresent(root, 'opencode.jsonc', 'opencode.json'),
      personal: path.join(home, firstPresent(home, 'opencode.jsonc', 'opencode.json')),
      holds: 'MCP server',
      additions: [
        // OpenCode would add this itself, and then uninstall could not restore the file.
        { at: ['$schema'], value: 'https://opencode.ai/config.json', isIncidental: true },
        { at: ['mcp', 'heed'], value: { type: 'local', command: [command, ...args] } },
      ],
    },
  ];
}
