import fs from 'node:fs';
import path from 'node:path';
import { configFiles } from '../../base/config/settings';
import { HOST_NAMES, type HostName } from '../../base/project/host';
import { clonePath, type GitProject, STORE } from '../../base/project/project';
import { attempt, readText, writeAtomic } from '../../base/util/files';
import { pluginDir } from '../../base/util/plugin';

/*
 * git's hooks and other agents' settings may be tracked, so they only call one of these launcher scripts. The
 * scripts are private to the clone, and are the one place that knows where Node and heed are installed.
 */

export const GIT_HOOKS = ['post-commit', 'pre-commit', 'commit-msg', 'pre-push'] as const;
export type GitHook = (typeof GIT_HOOKS)[number];

/** The git hook or agent that calls a launcher. */
type Caller = GitHook | HostName;
export const CALLERS: Caller[] = [...GIT_HOOKS, ...HOST_NAMES];

const isGitHook = (caller: Caller): caller is GitHook => caller in GIT_SCRIPTS;

export const launcherFile = (project: GitProject, caller: Caller): string => clonePath(project, caller);

export const launcherCall = (caller: Caller): string =>
  `sh "$(git rev-parse --git-common-dir)/heed/${caller}"`;

/**
 * The line for a git hook. It succeeds where heed is not set up, has moved, or is gone, and leaves standard
 * input to the rest of the hook. `argument` is how the hook's runner writes git's first argument.
 */
export function gitHookLine(hook: GitHook, argument = '$1'): string {
  const passed = hook === 'commit-msg' || hook === 'pre-push' ? ` "${argument}"` : '';
  return `${launcherCall(hook)}${passed} </dev/null >/dev/null 2>&1 || true`;
}

const shellQuote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** For each git hook: what its script runs, from the plugin's folder, and the lines that do so. */
const GIT_SCRIPTS: Record<GitHook, [program: string, lines: (project: GitProject) => string]> = {
  'post-commit': ['hooks/post-commit', captureLines],
  'pre-commit': ['hooks/post-commit', stageLines],
  'commit-msg': ['dist/commit-msg.cjs', trailerLines],
  'pre-push': ['bin/heed', pushLines],
};

function gitHookScript(project: GitProject, hook: GitHook): string {
  const [program, lines] = GIT_SCRIPTS[hook];
  return `#!/bin/sh
# Written by \`heed init\`.
hook=${shellQuote(path.join(pluginDir(), program))}
[ -f "$hook" ] || exit 0
node=${shellQuote(process.execPath)}
[ -x "$node" ] || node=node
${lines(project)}`;
}

const UNLESS_REBASING = `git=\${GIT_DIR:-.git}
# Each pick of a rebase comes here too, and none is new work.
[ -d "$git/rebase-merge" ] && exit 0`;

const DETACHING = `# lefthook runs this on a terminal of its own and then closes it, which would hang up on heed. Node does not
# keep a signal ignored, so it leaves the terminal's session, or where there is no setsid, its process group.
# It leaves before this script ends, since an agent may kill the whole group as soon as git has exited.
trap '' HUP
detach() {
  if command -v setsid >/dev/null; then setsid sh -c '"$@" &' sh "$@"
  else [ -z "$BASH_VERSION" ] || set -m; "$@" &
  fi
} </dev/null >/dev/null 2>&1`;

/** Ends the script unless the person's settings hold this word, which spares starting Node to read them. */
function requireSetting(project: GitProject, word: string): string {
  return `named=
for file in ${shellQuote(configFiles(project).person)} "\${0%/*}/config.json"; do
  [ -f "$file" ] && while read -r line || [ -n "$line" ]; do
    case $line in *${word}*) named=1 ;; esac
  done <"$file"
done
[ -n "$named" ] || exit 0`;
}

function captureLines(): string {
  return `${UNLESS_REBASING}
[ -d ${STORE} ] || [ -d "\${0%/*}/private" ] || exit 0
commit=$(git rev-parse HEAD)
${DETACHING}
# In the background, so that the commit does not wait.
detach "$node" "$hook" "$commit"
`;
}

function trailerLines(project: GitProject): string {
  return `${UNLESS_REBASING}
${requireSetting(project, 'trailers')}
# These hold no new work, and the commits that they bring keep their own trailers.
for state in MERGE_HEAD CHERRY_PICK_HEAD REVERT_HEAD rebase-apply; do [ -e "$git/$state" ] && exit 0; done
exec "$node" "$hook" "$1"
`;
}

/** The push may yet be refused, or be a dry run. So heed waits for git to end, and then asks the remote. */
function pushLines(project: GitProject): string {
  return `${requireSetting(project, 'push')}
remote=$1
# A hook manager may stand between git and this script.
pid=$PPID
while [ "\${pid:-0}" -gt 1 ]; do
  if [ -r "/proc/$pid/stat" ]; then read -r _ name _ parent _ <"/proc/$pid/stat"
  else set -- $(ps -o ppid= -o comm= -p "$pid"); parent=$1 name=$2; fi
  case $name in git | */git | '(git)') break ;; esac
  pid=$parent
done
[ "\${pid:-0}" -gt 1 ] || pid=
${DETACHING}
detach sh -c '[ -n "$0" ] || sleep 30; while kill -0 "$0"; do sleep 1; done; exec "$@"' \\
  "$pid" "$node" "$hook" sessions follow-push -- "$remote"
`;
}

/** Starting Node takes longer than the commit, so the shell first rules out all that it can. */
function stageLines(project: GitProject): string {
  return `${UNLESS_REBASING}
${requireSetting(project, 'next-commit')}
# A merge holds no new work, and \`git commit FILE\` asks for that file alone.
[ -f "$git/MERGE_HEAD" ] || [ -f "$git/CHERRY_PICK_HEAD" ] || [ -f "$git/REVERT_HEAD" ] && exit 0
case $GIT_INDEX_FILE in *next-index-*) exit 0 ;; esac
# With nothing else staged, these files would be committed under a message that is not about them.
[ -d ${STORE} ] && ! git diff --cached --quiet || exit 0
[ -n "$(git ls-files -om --exclude-standard -- ${STORE})" ] || exit 0
# It takes heed to read the settings, which may hold comments, and to find a conflict.
[ "$("$node" "$hook" may-stage </dev/null)" = yes ] || exit 0
# The summary of a commit on another branch waits for that branch, and that of a discarded commit stays out.
waiting() {
  here=$(git symbolic-ref -q --short HEAD)
  git ls-files -o --exclude-standard -- '${STORE}/commits/*.md' | while read -r file; do
    while IFS=' "' read -r key value; do
      case $key in commit:) sha=$value ;; branch:) break ;; esac
    done <"$file"
    git merge-base --is-ancestor "$sha" HEAD && continue
    if [ "$value" = "$here" ] || ! git show-ref -q "refs/heads/$value"; then
      # It takes heed to tell a commit that was rewritten from one that was discarded.
      unshared=\${unshared:-$("$node" ${shellQuote(path.join(pluginDir(), 'bin', 'heed'))} status --json </dev/null)}
      case $unshared in *"$file"*) continue ;; esac
    fi
    echo ":(exclude)$file"
  done
}
git add -A -- ${STORE} ':(exclude)${STORE}/*.tmp' $(waiting)
`;
}

/** The script takes a hook's name or `mcp`. It may fail, since the settings let the call through anyway. */
function agentScript(host: HostName): string {
  return `#!/bin/sh
# Written by \`heed init\`.
hook=${shellQuote(path.join(pluginDir(), 'hooks', 'agent'))}
[ -f "$hook" ] || { echo 'heed has moved. Run: heed init' >&2; exit 1; }
node=${shellQuote(process.execPath)}
[ -x "$node" ] || node=node
export HEED_HOST=${host}
[ "$1" = mcp ] && exec "$node" ${shellQuote(path.join(pluginDir(), 'bin', 'heed'))} mcp
exec "$node" "$hook" "$1"
`;
}

/** Returns whether anything changed. */
export function writeLauncher(project: GitProject, caller: Caller): boolean {
  const file = launcherFile(project, caller);
  const text = isGitHook(caller) ? gitHookScript(project, caller) : agentScript(caller);
  if (readText(file) === text) return false;
  writeAtomic(file, text, 0o755);
  return true;
}

/** Whether the launcher exists, and the copy of heed that it names does too. */
export function launcherWorks(project: GitProject, caller: Caller): boolean {
  const named = /^hook='(.*)'$/m.exec(readText(launcherFile(project, caller)) ?? '')?.[1];
  return named !== undefined && fs.existsSync(named.replaceAll(`'\\''`, "'"));
}

/** Each version of an installed plugin has its own folder, so the launchers follow the one in use. */
export function refreshLaunchers(project: GitProject): void {
  for (const caller of CALLERS)
    if (fs.existsSync(launcherFile(project, caller))) attempt(() => writeLauncher(project, caller));
}
