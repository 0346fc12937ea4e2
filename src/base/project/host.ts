/** The hosts besides Claude Code, as `heed init --agent` names them. */
export const HOST_NAMES = [
  'codex',
  'gemini',
  'copilot',
  'cursor',
  'opencode',
  'windsurf',
  'cline',
  'vscode',
] as const;
export type HostName = (typeof HOST_NAMES)[number];

export const HOST_TITLES: Record<HostName, string> = {
  codex: 'Codex',
  gemini: 'Gemini CLI',
  copilot: 'Copilot CLI',
  cursor: 'Cursor',
  opencode: 'OpenCode',
  windsurf: 'Windsurf',
  cline: 'Cline',
  vscode: 'VS Code',
};

/** The host that this process serves, or undefined for Claude Code. Background processes inherit it. */
export const HOST: HostName | undefined = HOST_NAMES.find((name) => name === process.env.HEED_HOST);
