import fs from 'node:fs';
import path from 'node:path';
import { configFiles } from '../config/settings';
import { attempt, readText, writeAtomic } from '../state/files';
import { pluginDir } from '../state/plugin';
import { clonePath, type GitProject, STORE } from '../state/project';

/*
 * git's hook, which may be a tracked file, only calls one of these scripts. They are private to the clone,
 * and are the one place that knows where Node and heed are on this machine.
 */

export const GIT_HOOKS = ['post-commit', 'pre-commit'] as const;
export type GitHook = (typeof GIT_HOOKS)[number];

export const launcherFile = (project: GitProject, hook: GitHook): string => clonePath(project, hook);

/** The line for a git hook. It succeeds where heed is not set up, has moved, or is gone. */
export const callLauncher = (hook: GitHook): string =>
  `sh "$(git rev-parse --git-common-dir)/heed/${hook}" </dev/null >/dev/null 2>&1 || true`;

const quote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function script(project: GitProject, hook: GitHook): string {
  return `#!/bin/sh
# Written by \`heed init\`.
hook=${quote(path.join(pluginDir(), 'hooks', 'post-commit'))}
[ -f "$hook" ] || exit 0
git=\${GIT_DIR:-.git}
# Each pick of a rebase comes here too, and none is new work.
[ -d "$git/rebase-merge" ] && exit 0
${hook === 'post-commit' ? captureLines() : stageLines(project)}`;
}

function captureLines(): string {
  return `[ -d ${STORE} ] || [ -d "\${0%/*}/private" ] || exit 0
node=${quote(process.execPath)}
[ -x "$node" ] || node=node
# In the background, so that the commit does not wait.
"$node" "$hook" "$(git rev-parse HEAD)" </dev/null >/dev/null 2>&1 &
`;
}

/** In the shell alone, since starting Node would take longer than the commit. */
function stageLines(project: GitProject): string {
  return `for file in ${quote(configFiles(project).person)} "\${0%/*}/config.json"; do
  [ -f "$file" ] && while read -r line || [ -n "$line" ]; do
    case $line in //*) ;; *'"share"'*) share=$line ;; esac
  done <"$file"
done
case $share in *next-commit*) ;; *) exit 0 ;; esac
# A merge holds no new work, and \`git commit FILE\` asks for that file alone.
[ -f "$git/MERGE_HEAD" ] || [ -f "$git/CHERRY_PICK_HEAD" ] || [ -f "$git/REVERT_HEAD" ] && exit 0
case $GIT_INDEX_FILE in *next-index-*) exit 0 ;; esac
# With nothing else staged, these files would be committed under a message that is not about them.
[ -d ${STORE} ] && ! git diff --cached --quiet || exit 0
# The summary of a commit on another branch waits for that branch.
waiting() {
  here=$(git symbolic-ref -q --short HEAD)
  git ls-files -o --exclude-standard -- '${STORE}/commits/*.md' | while read -r file; do
    while IFS=' "' read -r key value; do
      case $key in commit:) sha=$value ;; branch:) break ;; esac
    done <"$file"
    [ "$value" != "$here" ] && git show-ref -q "refs/heads/$value" &&
      ! git merge-base --is-ancestor "$sha" HEAD && echo ":(exclude)$file"
  done
}
git add -A -- ${STORE} ':(exclude)${STORE}/*.tmp' $(waiting)
`;
}

/** Returns whether anything changed. */
export function writeLauncher(project: GitProject, hook: GitHook): boolean {
  const [file, text] = [launcherFile(project, hook), script(project, hook)];
  if (readText(file) === text) return false;
  writeAtomic(file, text, 0o755);
  return true;
}

/** Whether the launcher exists, and the copy of heed that it names does too. */
export function launcherWorks(project: GitProject, hook: GitHook): boolean {
  const named = /^hook='(.*)'$/m.exec(readText(launcherFile(project, hook)) ?? '')?.[1];
  return named !== undefined && fs.existsSync(named.replaceAll(`'\\''`, "'"));
}

/** Each version of an installed plugin has its own folder, so the launchers follow the one in use. */
export function followPlugin(project: GitProject): void {
  for (const hook of GIT_HOOKS)
    if (fs.existsSync(launcherFile(project, hook))) attempt(() => writeLauncher(project, hook));
}
