/* Sets heed up in a repository: creates the store, installs git's hooks and connects other agents. */
import fs from 'node:fs';
import path from 'node:path';
import { writeSetting } from '../../base/config/file';
import { type Config, loadConfig, loadSafeConfig } from '../../base/config/load';
import { configFiles, type Settings, STORE_FORMAT, type TranscriptMode } from '../../base/config/settings';
import type { HostName } from '../../base/project/host';
import { type GitProject, privateStore, STORE, uninstalledMarker } from '../../base/project/project';
import { tryRemoveOwnPath } from '../../base/project/remove';
import { unique } from '../../base/util/collections';
import { describeCause, HeedError } from '../../base/util/errors';
import { realPath, tryStat, writeAtomic } from '../../base/util/files';
import { pluginDir } from '../../base/util/plugin';
import { isSandboxRefusal, probeWrite } from '../../base/util/probe';
import { findSparseStore } from '../../core/sources/sparse';
import { ATTRIBUTES_FILE, writeAttributes } from '../../core/store/attributes';
import { followRewrites } from '../transcripts/rewrites';
import { connectAgent, connectedHosts } from './agents/connect';
import { installHook, isHooked, planHook } from './git-hook';
import { GIT_HOOKS, type GitHook, launcherFile, writeLauncher } from './launcher';
import { createReporter, type Reporter, type SetUpResult } from './result';

export const FIRST_CONFIG = `${JSON.stringify({ format: STORE_FORMAT }, null, 2)}\n`;

export const gitConfigFile = ({ git }: GitProject): string => path.join(git.commonDir, 'config');

export function listNeededHooks(project: GitProject): GitHook[] {
  const config = loadConfig(project);
  return GIT_HOOKS.filter((hook) => HOOK_JOBS[hook].isNeeded(config));
}

interface HookJob {
  isNeeded(config: Config): boolean;
  does: string;
  /** What goes wrong while the hook does not start heed. */
  without: string;
}

export const HOOK_JOBS: Record<GitHook, HookJob> = {
  'post-commit': {
    isNeeded: () => true,
    does: 'starts capture',
    without: 'your own commits are captured only when Claude Code next runs here',
  },
  'pre-commit': {
    isNeeded: ({ settings }) => settings.share === 'next-commit',
    does: 'stages new entries',
    without: 'new entries are not staged for you',
  },
  'commit-msg': {
    isNeeded: ({ settings }) => settings.share === 'trailers',
    does: 'adds new wisdom as trailers',
    without: 'your commits get no trailers',
  },
  'pre-push': {
    isNeeded: ({ transcripts }) => transcripts === 'push',
    does: 'sends transcripts after a push',
    without: 'only `heed sessions push` sends your transcripts',
  },
};

/** Opts this repository in; a second run changes nothing. `share` and `transcripts` apply to this clone. */
export function init(
  project: GitProject,
  share?: Settings['share'],
  transcripts?: TranscriptMode,
  agents: HostName[] = [],
): SetUpResult {
  const result: SetUpResult = { changes: [], warnings: [] };
  const reporter = createReporter(project, result);
  const { note, warn } = reporter;
  const { clone = '' } = configFiles(project);
  requireReady(project);
  if (share && writeSetting(clone, 'share', share)) note(clone, `"share" is now "${share}"`);
  if (transcripts && writeSetting(clone, 'transcripts', transcripts))
    note(clone, `"transcripts" is now "${transcripts}"`);
  if (loadSafeConfig(project).settings.share !== 'private') createStore(project, note);
  else if (fs.mkdirSync(path.join(privateStore(project), 'patterns'), { recursive: true }))
    note(privateStore(project), 'created, for entries that stay in this clone');
  if (tryRemoveOwnPath(project, uninstalledMarker(project))) note(uninstalledMarker(project), 'removed');
  if (loadConfig(project).transcripts !== 'off' && followRewrites(project.root))
    note(gitConfigFile(project), 'added to notes.rewriteRef, so that transcripts follow amend and rebase');
  for (const hook of listNeededHooks(project)) {
    const { does, without } = HOOK_JOBS[hook];
    if (writeLauncher(project, hook)) note(launcherFile(project, hook), `written; it ${does}`);
    const plan = planHook(project, hook);
    for (const file of installHook(project, plan)) note(file, "added heed's lines");
    if (plan.obstacle) warn(`${plan.obstacle}\nUntil then, ${without}.`);
  }
  for (const host of unique([...agents, ...connectedHosts(project)]))
    result.agents = { ...result.agents, [host]: connectAgent(project, host, reporter) };
  return result;
}

/** Throws, before anything is changed, if `init` would stop half way. */
function requireReady(project: GitProject): void {
  const sparse = findSparseStore(project);
  if (sparse)
    throw new HeedError('not-set-up', `The repository has ${STORE}/, but ${sparse.cause}. ${sparse.fix}`);
  const plan = planHook(project, 'post-commit');
  const folder = plan.script && !isHooked(plan) ? path.dirname(plan.script) : undefined;
  const error = folder && fs.existsSync(folder) ? probeWrite(folder) : undefined;
  if (!error) return;
  const fix = isSandboxRefusal(error)
    ? `An agent's sandbox keeps git's hooks read-only: run \`heed init\` outside it, in your own terminal. Its full path is ${path.join(pluginDir(), 'bin', 'heed')}.`
    : 'Mend that, then run `heed init` again.';
  throw new HeedError(
    'file-failed',
    `${folder} cannot be written: ${describeCause(error)}. Nothing was changed. ${fix}`,
  );
}

function createStore(project: GitProject, note: Reporter['note']): void {
  const store = path.join(project.root, STORE);
  if (realPath(store) !== store || tryStat(store)?.isFile())
    throw new HeedError(
      'refused',
      `${store} is a file or a link, and heed needs a folder there. Move it away, then run \`heed init\` again.`,
    );
  const config = configFiles(project).project;
  if (!fs.existsSync(config)) {
    writeAtomic(config, FIRST_CONFIG);
    note(config, 'created');
    if (writeAttributes(project))
      note(path.join(project.root, ATTRIBUTES_FILE), 'created, to collapse summaries in pull requests');
  }
  const patterns = path.join(store, 'patterns');
  if (!fs.lstatSync(patterns, { throwIfNoEntry: false }) && fs.mkdirSync(patterns, { recursive: true }))
    note(patterns, 'created, for your patterns');
}
