import fs from 'node:fs';
import path from 'node:path';
import type { HostName } from '../../../base/project/host';
import { homeDir } from '../../../base/project/project';
import { launcherCall } from '../launcher';

/*
 * The parts of what heed adds to an agent's settings. The team may commit these files, so they name no local
 * path: each line calls the clone's own launcher, and a hook's line lets the call through if there is none.
 */

/** A value that heed adds: an object's member, or, with `mark`, the list item or script that contains it. */
export interface SettingAddition {
  at: string[];
  value: unknown;
  mark?: string;
  /** It goes in with the others, and is not missed without them. */
  isIncidental?: true;
}

export interface AgentSettings {
  /** The path from the work tree's root. It is absolute where the agent reads only the person's own file. */
  file: string;
  /** The person's own settings file. An addition that is found there counts as present. */
  personal: string;
  holds: string;
  additions: SettingAddition[];
  /** Its `hooks` need `"version": 1` beside them. */
  versioned?: boolean;
}

/** The host's event, heed's hook, and the tools that it is for. */
export type Event = [event: string, hook: string, matcher?: string];

export const TIMEOUT_S = 30;

export function hookAdditions(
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

export function hookLine(host: HostName, hook: string): string {
  const call = `${launcherCall(host)} ${hook}`;
  if (host === 'windsurf') return `cd "\${DEVIN_PROJECT_DIR:-.}" && ${call} || cat >/dev/null`;
  // Some hosts treat unread input as an error.
  if (host !== 'cursor') return `${call} || cat >/dev/null`;
  // Cursor may block on an answer with no verdict, and heed must not say "allow". Exit code 1 avoids both.
  return `cd "\${CURSOR_PROJECT_DIR:-.}" && ${call} | grep . || exit 1`;
}

/** The text by which heed recognises its own lines. JSON and TOML escape none of it. */
export const launcherMark = (host: HostName): string => `--git-common-dir)/heed/${host}`;

export function serverCommand(host: HostName): { command: string; args: string[] } {
  const line = `exec ${launcherCall(host)} mcp`;
  // Cursor does not promise to start a server in the project.
  const args = host === 'cursor' ? [`cd "$0" && ${line}`, `\${workspaceFolder}`] : [line];
  return { command: 'sh', args: ['-c', ...args] };
}

export const serverAddition = (host: HostName): SettingAddition => ({
  at: ['mcpServers', 'heed'],
  value: serverCommand(host),
});

export const agentHome = (variable: string, folder: string): string =>
  process.env[variable] || path.join(homeDir(), folder);

export const firstPresent = (root: string, preferred: string, usual: string): string =>
  fs.existsSync(path.join(root, preferred)) ? preferred : usual;

export const configHome = (folder: string): string =>
  path.join(agentHome('XDG_CONFIG_HOME', '.config'), folder);

export const scriptAddition = (host: HostName, text: string): SettingAddition => ({
  at: [],
  value: text,
  mark: launcherMark(host),
});
