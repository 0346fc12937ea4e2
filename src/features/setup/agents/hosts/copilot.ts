import path from 'node:path';
import type { HostName } from '../../../../base/project/host';
import {
  type AgentSettings,
  agentHome,
  type Event,
  firstPresent,
  hookAdditions,
  serverAddition,
  TIMEOUT_S,
} from '../additions';

const copilotHome = (): string => agentHome('COPILOT_HOME', '.copilot');

/** A file of hooks in the format, and the folder, that Copilot CLI and VS Code share. */
export function copilotHooks(host: HostName, name: string, events: Event[]): AgentSettings {
  const entry = (bash: string, matcher?: string): object => ({
    type: 'command',
    matcher,
    bash,
    timeoutSec: TIMEOUT_S,
  });
  return {
    file: `.github/hooks/${name}`,
    personal: path.join(copilotHome(), 'hooks', name),
    holds: 'hooks',
    additions: hookAdditions(host, events, entry),
    versioned: true,
  };
}

export function copilot(root: string): AgentSettings[] {
  const acting = 'bash|powershell|create|edit|str_replace_editor|apply_patch';
  const events: Event[] = [
    ['sessionStart', 'session-start'],
    ['preCompact', 'compact'],
    ['userPromptSubmitted', 'prompt'],
    ['preToolUse', 'pre-tool-use', acting],
    ['postToolUse', 'post-tool-use', `view|${acting}`],
    ['postToolUseFailure', 'post-tool-use'],
  ];
  return [
    copilotHooks('copilot', 'heed.json', events),
    {
      // If .mcp.json exists, Copilot reads no other. Claude Code reads it too, so heed never creates it.
      file: firstPresent(root, '.mcp.json', '.github/mcp.json'),
      personal: path.join(copilotHome(), 'mcp-config.json'),
      holds: 'MCP server',
      additions: [serverAddition('copilot')],
    },
  ];
}
