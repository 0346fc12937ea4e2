import fs from 'node:fs';
import path from 'node:path';
import { loadConfig } from '../../base/config/load';
import { findRefusal, REFUSALS } from '../../base/git/guard';
import { git, tryGit } from '../../base/git/run';
import { isIgnored } from '../../base/git/work-tree';
import type { GitProject } from '../../base/project/project';
import { pathInside, realPath, tryStat } from '../../base/util/files';
import { addBlock, hasBlock, isLfsHook, readLatin1, withoutBlock } from './blocks';
import { type GitHook, gitHookLine } from './launcher';

const LFS_HINT =
  '# For git-lfs: if this file holds nothing else, delete it, then run `git lfs install` and `heed init`.';

const LFS_HOOKS: GitHook[] = ['post-commit', 'pre-push'];

/** heed's line comes last in git-lfs's hook, and must not hide that an upload failed. */
const KEEP_FAILURE = '[ $? -eq 0 ] || exit 1';

/** lefthook puts git's first argument in place of this. */
const LEFTHOOK_ARGUMENT = '{1}';

/** Where heed's line belongs, given how this repository runs its hooks. */
interface HookPlan {
  hook: GitHook;
  /** The shell script that git ends up running. */
  script?: string;
  /** lefthook rewrites git's hooks, but keeps what this personal file asks for. */
  lefthookLocal?: string;
  /** Why heed cannot add itself, and what to do about it. */
  obstacle?: string;
}

/** Decides where heed's line goes. With `share` set to `private`, no file of the work tree is chosen. */
export function planHook(project: GitProject, hook: GitHook): HookPlan {
  const { root } = project;
  const folder = path.resolve(root, git(root, ['rev-parse', '--git-path', 'hooks']).trim());
  const blocked = (why: string): HookPlan => ({
    hook,
    obstacle: `${why}. Have your ${hook} hook run: ${gitHookLine(hook)}`,
  });
  const setting = tryGit(root, ['config', '--show-scope', '--get', 'core.hooksPath']) ?? '';
  // husky 9 regenerates .husky/_, and runs the script of the same name in the folder above.
  const isHusky =
    path.basename(folder) === '_' &&
    (path.basename(path.dirname(folder)) === '.husky' || fs.existsSync(path.join(folder, 'h')));
  const usual = path.join(isHusky ? path.dirname(folder) : folder, hook);
  const refusal = findRefusal(project, usual, 'person');
  if (refusal) return blocked(`${usual} is reached by a link that leads ${REFUSALS[refusal].leads}`);
  const script = findRunningScript(usual);
  const text = readLatin1(script);
  if (text?.includes(`/heed/${hook}`) && !hasBlock(script)) return { hook };
  const isOurs = (file: string): boolean =>
    [root, project.git.commonDir].some((home) => pathInside(realPath(home), realPath(file)));
  if (/^(?:global|system)\s/.test(setting) && !isOurs(folder))
    return blocked(`core.hooksPath is ${folder} for all your repositories, so heed leaves it alone`);
  if (tryStat(folder)?.isDirectory() === false)
    return blocked(`core.hooksPath is ${folder}, which is no folder`);

  const wouldShow = (file: string): boolean =>
    pathInside(project.git.commonDir, file) === undefined && !hasBlock(file) && !isIgnored(root, file);
  if (loadConfig(project).settings.share === 'private' && wouldShow(script))
    return blocked(`${script} is in the work tree, which a private heed leaves alone`);

  const lefthookLocal = lefthookLocalFile(project, hook);
  if (text?.includes('call_lefthook'))
    return lefthookLocal
      ? { hook, lefthookLocal }
      : blocked(`lefthook runs your ${hook} hook, and heed cannot add to its local settings`);
  if (
    fs.lstatSync(script, { throwIfNoEntry: false })?.isSymbolicLink() &&
    (text === undefined || path.basename(realPath(script)) !== hook || !isOurs(script))
  ) {
    return blocked(`${script} is a link to a script that other hooks or repositories may share`);
  }
  if (text !== undefined && !isShell(text)) return blocked(`${script} is not a shell script`);
  const isDisabled =
    text !== undefined && !isHusky && process.platform !== 'win32' && !((tryStat(script)?.mode ?? 0) & 0o100);
  return isDisabled
    ? blocked(`${script} is not executable, so git does not run it`)
    : { hook, script, lefthookLocal };
}

/** `pre-commit install` renames the hook that it finds, and runs it from its own. */
function findRunningScript(script: string): string {
  const legacy = `${script}.legacy`;
  return hasBlock(legacy) && !hasBlock(script) && readLatin1(script)?.includes('hook-impl') ? legacy : script;
}

/** Whether git-lfs installed its hooks here, but gave up at this one because heed's lines were there first. */
export function blocksLfs(project: GitProject, { hook, script }: HookPlan): boolean {
  if (!LFS_HOOKS.includes(hook) || !script || !hasBlock(script)) return false;
  if (new RegExp(`git[ -]lfs ${hook}`).test(readLatin1(script) ?? '')) return false;
  // It starts with pre-push, so only its folder shows that it gave up there.
  if (hook === 'pre-push') return usesLfs(project);
  return isLfsHook(withoutBlock(readLatin1(path.join(path.dirname(script), 'pre-push')) ?? ''));
}

const usesLfs = ({ git }: GitProject): boolean => fs.existsSync(path.join(git.commonDir, 'lfs', 'objects'));

function isShell(text: string): boolean {
  return text.startsWith('#!') ? /^#![^\n]*[/ ](?:ba|da|z|k|a)?sh\b/.test(text) : !text.includes('\0');
}

/** The YAML file for personal lefthook settings, if lefthook is used and the file lacks this hook. */
function lefthookLocalFile(project: GitProject, hook: GitHook): string | undefined {
  const { root } = project;
  const extensions = ['yml', 'yaml', 'toml', 'json', 'jsonc'];
  const existing = (suffix: string): string | undefined =>
    ['lefthook', '.lefthook', '.config/lefthook']
      .flatMap((name) => extensions.map((extension) => path.join(root, `${name}${suffix}.${extension}`)))
      .find((file) => fs.existsSync(file));
  const main = existing('');
  const local =
    existing('-local') ?? (main?.match(/\.ya?ml$/) ? main.replace(/\.(\w+)$/, '-local.$1') : undefined);
  if (!local || !/\.ya?ml$/.test(local) || findRefusal(project, local, 'person')) return undefined;
  const ownHook = new RegExp(String.raw`^["']?${hook}["']?\s*:`, 'm');
  return ownHook.test(withoutBlock(readLatin1(local) ?? '')) ? undefined : local;
}

export function isHooked(plan: HookPlan): boolean {
  const file = plan.script ?? plan.lefthookLocal;
  const line = gitHookLine(plan.hook, plan.script ? undefined : LEFTHOOK_ARGUMENT);
  return !plan.obstacle && (file === undefined || (readLatin1(file) ?? '').includes(line));
}

/** Returns the files that it changed. */
export function installHook(project: GitProject, { hook, script, lefthookLocal }: HookPlan): string[] {
  const changed: string[] = [];
  const add = (file: string, lines: string, kind: 'script' | 'data'): void => {
    if (addBlock(project, file, lines, kind)) changed.push(file);
  };
  // git-lfs prints a hook that it refuses, so the hint reaches the person who needs it.
  const isAlone =
    LFS_HOOKS.includes(hook) && script && !fs.existsSync(script) && pathInside(project.git.commonDir, script);
  const followsUpload = hook === 'pre-push' && script && isLfsHook(readLatin1(script) ?? '');
  const lead = isAlone ? `${LFS_HINT}\n` : followsUpload ? `${KEEP_FAILURE}\n` : '';
  if (script) add(script, lead + gitHookLine(hook), 'script');
  if (lefthookLocal) {
    const name = pathInside(project.root, lefthookLocal) ?? '';
    const wouldShow = !fs.existsSync(lefthookLocal) && !isIgnored(project.root, name);
    if (wouldShow) add(path.join(project.git.commonDir, 'info', 'exclude'), `/${name}`, 'data');
    add(
      lefthookLocal,
      `${hook}:\n  commands:\n    heed:\n      run: '${gitHookLine(hook, LEFTHOOK_ARGUMENT)}'`,
      'data',
    );
  }
  return changed;
}
