import path from 'node:path';
import { attempt, readJson, writeJson } from '../util/files';
import type { Project } from './project';

/* An old Claude Code rejects all of heed's hooks but starts its MCP server, so only the server can tell. */

/** The first version that knows every event in hooks.json. */
const MIN_CLAUDE_CODE = '2.1.118';

const clientFile = (project: Project): string => path.join(project.stateDir, 'health', 'claude-code.json');

export function noteClaudeCodeVersion(project: Project, version: string): void {
  attempt(() => writeJson(clientFile(project), { version }));
}

/** What to tell the person, if this version runs none of heed's hooks. */
export function describeOldClaudeCode(version: string | undefined): string | undefined {
  if (!version || !/^\d+\.\d+\.\d+/.test(version)) return undefined;
  return version.localeCompare(MIN_CLAUDE_CODE, 'en', { numeric: true }) < 0
    ? `Claude Code ${version} runs none of heed's hooks, so nothing is sent or held: heed needs ${MIN_CLAUDE_CODE} or later.`
    : undefined;
}

/** The version of the Claude Code that last started heed's server here. */
export function readClaudeCodeVersion(project: Project): string | undefined {
  const version = readJson<{ version?: unknown }>(clientFile(project))?.version;
  return typeof version === 'string' ? version : undefined;
}
