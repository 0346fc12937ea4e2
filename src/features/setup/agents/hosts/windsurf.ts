import path from 'node:path';
import { homeDir } from '../../../../base/project/project';
import { launcherCall } from '../../launcher';
import {
  type AgentSettings,
  configHome,
  type Event,
  firstPresent,
  hookAdditions,
  launcherMark,
  serverAddition,
  TIMEOUT_S,
} from '../additions';

export function windsurf(root: string): AgentSettings[] {
  const home = configHome('devin');
  const acting = 'exec|edit|write|apply_patch';
  const events: Event[] = [
    ['SessionStart', 'session-start'],
    ['PostCompaction', 'compact'],
    ['UserPromptSubmit', 'prompt'],
    ['PreToolUse', 'pre-tool-use', `^(${acting})$`],
    ['PostToolUse', 'post-tool-use', `^(read|${acting})$`],
  ];
  const entry = (command: string, matcher = ''): object => ({
    matcher,
    hooks: [{ type: 'command', command, timeout: TIMEOUT_S }],
  });
  // Cascade refuses a call on exit code 2, with standard error as the reason. `sh` exits 2 for a missing script.
  const refusing = `${launcherCall('windsurf')} cascade 2>/dev/null | grep "" >&2 && exit 2; cat >/dev/null`;
  return [
    {
      file: '.devin/config.json',
      personal: path.join(home, 'config.json'),
      holds: 'hooks',
      additions: hookAdditions('windsurf', events, entry),
    },
    {
      file: '.devin/mcp_config.json',
      personal: path.join(home, 'mcp_config.json'),
      holds: 'MCP server',
      additions: [serverAddition('windsurf')],
    },
    {
      // If the first exists, Cascade does not read the second, which is all that its older versions read.
      file: firstPresent(root, '.devin/hooks.json', '.windsurf/hooks.json'),
      personal: path.join(homeDir(), '.codeium', 'windsurf', 'hooks.json'),
      holds: 'hooks for Cascade',
      additions: ['pre_write_code', 'pre_run_command'].map((event) => ({
        at: ['hooks', event],
        value: { command: refusing },
        mark: launcherMark('windsurf'),
      })),
    },
  ];
}
