import fs from 'node:fs';
import path from 'node:path';
import { attempt, readText, writeAtomic } from '../state/files';
import { pluginDir } from '../state/plugin';
import { clonePath, type GitProject } from '../state/project';

/*
 * git's hook, which may be a tracked file, only calls this script. The script is private to the clone,
 * and is the one place that knows where Node and heed are on this machine.
 */

export const launcherFile = (project: GitProject): string => clonePath(project, 'post-commit');

/** The line for a git hook. It succeeds where heed is not set up, has moved, or is gone. */
export const CALL_LAUNCHER =
  'sh "$(git rev-parse --git-common-dir)/heed/post-commit" </dev/null >/dev/null 2>&1 || true';

const quote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function script(): string {
  return `#!/bin/sh
# Written by \`heed init\`. Starts capture in the background, so that the commit does not wait.
hook=${quote(path.join(pluginDir(), 'hooks', 'post-commit'))}
node=${quote(process.execPath)}
[ -x "$node" ] || node=node
[ -f "$hook" ] && [ -d .heed ] || exit 0
# Each pick of a rebase comes here too, and none is new work.
[ -d "\${GIT_DIR:-.git}/rebase-merge" ] && exit 0
"$node" "$hook" "$(git rev-parse HEAD)" </dev/null >/dev/null 2>&1 &
`;
}

/** Returns whether anything changed. */
export function writeLauncher(project: GitProject): boolean {
  if (readText(launcherFile(project)) === script()) return false;
  writeAtomic(launcherFile(project), script(), 0o755);
  return true;
}

/** Whether the launcher exists, and the copy of heed that it names does too. */
export function launcherWorks(project: GitProject): boolean {
  const hook = /^hook='(.*)'$/m.exec(readText(launcherFile(project)) ?? '')?.[1];
  return hook !== undefined && fs.existsSync(hook.replaceAll(`'\\''`, "'"));
}

/** Each version of an installed plugin has its own folder, so the launcher follows the one in use. */
export function followPlugin(project: GitProject): void {
  if (fs.existsSync(launcherFile(project))) attempt(() => writeLauncher(project));
}
