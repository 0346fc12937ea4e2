import path from 'node:path';
import { homeDir } from '../../../../base/project/project';
import { type AgentSettings, configHome, type Event, serverCommand } from '../additions';
import { copilotHooks } from './copilot';

export function vscode(): AgentSettings[] {
  const acting =
    'run_in_terminal|create_file|(multi_)?replace_string_in_file|insert_edit_into_file|edit_notebook_file|apply_patch';
  // Copilot CLI runs this file too. With these names for the events, heed can tell its payloads from VS Code's.
  // VS Code ignores the matchers, which keep Copilot CLI from starting heed twice for most of its calls.
  const events: Event[] = [
    ['sessionStart', 'session-start'],
    ['subagentStart', 'session-start'],
    ['preCompact', 'compact'],
    ['userPromptSubmitted', 'prompt'],
    ['preToolUse', 'pre-tool-use', acting],
    ['postToolUse', 'post-tool-use', `read_file|${acting}`],
  ];
  const user =
    process.platform === 'darwin'
      ? path.join(homeDir(), 'Library', 'Application Support', 'Code')
      : configHome('Code');
  return [
    copilotHooks('vscode', 'heed-vscode.json', events),
    {
      file: '.vscode/mcp.json',
      personal: path.join(user, 'User', 'mcp.json'),
      holds: 'MCP server',
      additions: [
        {
          at: ['servers', 'heed'],
          value: { type: 'stdio', ...serverCommand('vscode'), cwd: `\${workspaceFolder}` },
        },
      ],
    },
  ];
}
