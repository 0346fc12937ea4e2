/* Lists what heed adds to each agent's settings, and what is left for the person to do. */
import type { HostName } from '../../../base/project/host';
import type { AgentSettings } from './additions';
import { cline } from './hosts/cline';
import { codex } from './hosts/codex';
import { copilot } from './hosts/copilot';
import { cursor } from './hosts/cursor';
import { gemini } from './hosts/gemini';
import { opencode } from './hosts/opencode';
import { vscode } from './hosts/vscode';
import { windsurf } from './hosts/windsurf';

/** What the person has to do before the agent runs a project's hooks. */
export const APPROVAL_STEPS: Record<HostName, string> = {
  codex: "Start Codex here, trust the folder, and approve heed's hooks with /hooks.",
  gemini: 'Start Gemini CLI in the root of this work tree, and trust the folder.',
  copilot: 'Start Copilot CLI here, and trust the folder.',
  cursor: 'Open this folder in Cursor, trust it, and enable the heed server in its MCP settings.',
  opencode: 'Start OpenCode here.',
  windsurf: 'Open this folder in Windsurf (Devin Desktop), and trust it.',
  cline: 'Start a task in Cline here.',
  vscode: 'Open this folder in VS Code, trust it, and trust the heed server when chat asks.',
};

export const SETTINGS_BY_HOST: Record<HostName, (root: string) => AgentSettings[]> = {
  codex,
  gemini,
  copilot,
  cursor,
  opencode,
  windsurf,
  cline,
  vscode,
};
