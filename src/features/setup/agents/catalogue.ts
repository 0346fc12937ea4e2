import fs from 'node:fs';
import path from 'node:path';
import type { HostName } from '../../../base/project/host';
import { homeDir } from '../../../base/project/project';
import { launcherCall } from '../launcher';

/*
 * What heed adds to each agent's settings. The team may commit these files, so they name no local path: each
 * line calls the clone's own launcher, and a hook's line lets the call through if there is none.
 */

/** A value that heed adds: an object's member, or, with `mark`, the list item that contains the mark. */
export interface SettingAddition {
  at: string[];
  value: unknown;
  mark?: string;
}

export interface AgentSettings {
  /** The path from the work tree's root. */
  file: string;
  /** The person's own settings file. An addition that is found there counts as present. */
  personal: string;
  holds: string;
  additions: SettingAddition[];
  /** Its `hooks` need `"version": 1` beside them. */
  versioned?: boolean;
}

/** What the person has to do before the agent runs a project's hooks. */
export const APPROVAL_STEPS: Record<HostName, string> = {
  codex: "Start Codex here, trust the folder, and approve heed's hooks with /hooks.",
  gemini: 'Start Gemini CLI in the root of this work tree, and trust the folder.',
  copilot: 'Start Copilot CLI here, and trust the folder.',
  cursor: 'Open this folder in Cursor, trust it, and enable the heed server in its MCP settings.',
};

/** The host's event, heed's hook, and the tools that it is for. */
type Event = [event: string, hook: string, matcher?: string];

const TIMEOUT_S = 30;

function hookAdditions(
  host: HostName,
  events: Event[],
  entry: (command: string, matcher?: string) => object,
): SettingAddition[] {
  return events.map(([event, hook, matcher]) => ({
    at: ['hooks', event],
    value: entry(`sh -c 'exec 2>/dev/null; ${hookLine(host, hook)}'`, matcher),
    mark: launcherMark(host),
  }));
}

function hookLine(host: HostName, hook: string): string {
  const call = `${launcherCall(host)} ${hook}`;
  // Some hosts treat unread input as an error.
  if (host !== 'cursor') return `${call} || cat >/dev/null`;
  // Cursor may block on an answer with no verdict, and heed must not say "allow". Exit code 1 avoids both.
  return `cd "\${CURSOR_PROJECT_DIR:-.}" && ${call} | grep . || exit 1`;
}

/** The text by which heed recognises its own lines. JSON and TOML escape none of it. */
export const launcherMark = (host: HostName): string => `--git-common-dir)/heed/${host}`;

function serverCommand(host: HostName): { command: string; args: string[] } {
  const line = `exec ${launcherCall(host)} mcp`;
  // Cursor does not promise to start a server in the project.
  const args = host === 'cursor' ? [`cd "$0" && ${line}`, `\${workspaceFolder}`] : [line];
  return { command: 'sh', args: ['-c', ...args] };
}

const serverAddition = (host: HostName): SettingAddition => ({
  at: ['mcpServers', 'heed'],
  value: serverCommand(host),
});

const agentHome = (variable: string, folder: string): string =>
  process.env[variable] || path.join(homeDir(), folder);

function codex(): AgentSettings[] {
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

function gemini(): AgentSettings[] {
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

function copilot(root: string): AgentSettings[] {
  const home = agentHome('COPILOT_HOME', '.copilot');
  const acting = 'bash|powershell|create|edit|str_replace_editor|apply_patch';
  const events: Event[] = [
    ['sessionStart', 'session-start'],
    ['preCompact', 'compact'],
    ['userPromptSubmitted', 'prompt'],
    ['preToolUse', 'pre-tool-use', acting],
    ['postToolUse', 'post-tool-use', `view|${acting}`],
    ['postToolUseFailure', 'post-tool-use'],
  ];
  const entry = (bash: string, matcher?: string): object => ({
    type: 'command',
    matcher,
    bash,
    timeoutSec: TIMEOUT_S,
  });
  return [
    {
      file: '.github/hooks/heed.json',
      personal: path.join(home, 'hooks', 'heed.json'),
      holds: 'hooks',
      additions: hookAdditions('copilot', events, entry),
      versioned: true,
    },
    {
      // If .mcp.json exists, Copilot reads no other. Claude Code reads it too, so heed never creates it.
      file: fs.existsSync(path.join(root, '.mcp.json')) ? '.mcp.json' : '.github/mcp.json',
      personal: path.join(home, 'mcp-config.json'),
      holds: 'MCP server',
      additions: [serverAddition('copilot')],
    },
  ];
}

function cursor(): AgentSettings[] {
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

export const SETTINGS_BY_HOST: Record<HostName, (root: string) => AgentSettings[]> = {
  codex,
  gemini,
  copilot,
  cursor,
};
