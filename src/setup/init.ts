import fs from 'node:fs';
import path from 'node:path';
import { writeSetting } from '../config/file';
import { loadConfig, loadSafeConfig } from '../config/load';
import { configFiles, FORMAT, type Settings, type Transcripts } from '../config/settings';
import { isCommitted } from '../git/work-tree';
import { followRewrites, stopFollowing } from '../notes/follow';
import { HeedError } from '../state/errors';
import { attempt, inside, listFolder, readText, realPath, statOf, writeAtomic } from '../state/files';
import type { HostName } from '../state/host';
import {
  clonePath,
  type GitProject,
  hasStore,
  privateStore,
  STORE,
  uninstalledMarker,
} from '../state/project';
import { unique } from '../state/text';
import { connect, connectedHosts, disconnect } from './agents/connect';
import { removeBlocks } from './blocks';
import { installHook, planHook } from './git-hook';
import { GIT_HOOKS, type GitHook, launcherFile, writeLauncher } from './launcher';

export interface Outcome {
  changes: { file: string; change: string }[];
  warnings: string[];
  /** For each agent besides Claude Code: whether its settings now have all that heed adds. */
  agents?: Partial<Record<HostName, boolean>>;
}

const FIRST_CONFIG = `${JSON.stringify({ format: FORMAT }, null, 2)}\n`;

const gitConfig = ({ git }: GitProject): string => path.join(git.commonDir, 'config');

function recorder(project: GitProject, outcome: Outcome): (file: string, change: string) => void {
  return (file, change) => outcome.changes.push({ file: inside(project.root, file) ?? file, change });
}

/** The hooks of git's that the settings need. */
export function hooksFor(project: GitProject): GitHook[] {
  return loadConfig(project).settings.share === 'next-commit'
    ? ['post-commit', 'pre-commit']
    : ['post-commit'];
}

/** What goes wrong while a hook does not start heed. */
export const WITHOUT_HOOK: Record<GitHook, string> = {
  'post-commit': 'your own commits are captured only when Claude Code next runs here',
  'pre-commit': 'new entries are not staged for you',
};

/** Opts this repository in. A second run changes nothing. `share` and `transcripts` are set for this clone alone. */
export function init(
  project: GitProject,
  share?: Settings['share'],
  transcripts?: Transcripts,
  agents: HostName[] = [],
): Outcome {
  const outcome: Outcome = { changes: [], warnings: [] };
  const note = recorder(project, outcome);
  const { clone = '' } = configFiles(project);
  if (share && writeSetting(clone, 'share', share)) note(clone, `"share" is now "${share}"`);
  if (transcripts && writeSetting(clone, 'transcripts', transcripts))
    note(clone, `"transcripts" is now "${transcripts}"`);
  if (loadSafeConfig(project).settings.share !== 'private') createStore(project, note);
  else if (fs.mkdirSync(path.join(privateStore(project), 'patterns'), { recursive: true }))
    note(privateStore(project), 'created, for entries that stay in this clone');
  if (attempt(() => fs.unlinkSync(uninstalledMarker(project)))) note(uninstalledMarker(project), 'removed');
  if (loadConfig(project).transcripts === 'notes' && followRewrites(project.root))
    note(gitConfig(project), 'added to notes.rewriteRef, so that transcripts follow amend and rebase');
  for (const hook of hooksFor(project)) {
    const job = hook === 'post-commit' ? 'starts capture in the background' : 'stages new entries';
    if (writeLauncher(project, hook)) note(launcherFile(project, hook), `written; it ${job}`);
    const plan = planHook(project, hook);
    for (const file of installHook(project, plan)) note(file, "added heed's lines");
    if (plan.obstacle) outcome.warnings.push(`${plan.obstacle}\nUntil then, ${WITHOUT_HOOK[hook]}.`);
  }
  const warn = (warning: string): void => void outcome.warnings.push(warning);
  for (const host of unique([...agents, ...connectedHosts(project)]))
    outcome.agents = { ...outcome.agents, [host]: connect(project, host, { note, warn }) };
  return outcome;
}

function createStore(project: GitProject, note: ReturnType<typeof recorder>): void {
  const store = path.join(project.root, STORE);
  if (realPath(store) !== store || statOf(store)?.isFile()) {
    throw new HeedError(
      `${store} is a file or a link, and heed needs a folder there. Move it away, then run \`heed init\` again.`,
    );
  }
  const config = configFiles(project).project;
  if (!fs.existsSync(config)) {
    writeAtomic(config, FIRST_CONFIG);
    note(config, 'created');
  }
  if (fs.mkdirSync(path.join(store, 'patterns'), { recursive: true }))
    note(path.join(store, 'patterns'), 'created, for your patterns');
}

/** Undoes `init`. Entries, drafts and kept transcripts stay. */
export function uninstall(project: GitProject): Outcome {
  const outcome: Outcome = { changes: [], warnings: [] };
  const note = recorder(project, outcome);
  disconnect(project, { note, warn: (warning) => outcome.warnings.push(warning) });
  const others = GIT_HOOKS.map((hook) => planHook(project, hook)).flatMap(({ script, lefthookLocal }) =>
    [script, lefthookLocal].filter((file) => file !== undefined),
  );
  for (const file of removeBlocks(project, others))
    note(file, fs.existsSync(file) ? "removed heed's lines" : 'removed');
  for (const file of GIT_HOOKS.map((hook) => launcherFile(project, hook)))
    if (attempt(() => fs.unlinkSync(file))) note(file, 'removed');
  if (stopFollowing(project.root)) note(gitConfig(project), "removed heed's notes.rewriteRef");
  for (const name of ['since', 'sessions', 'transcripts', 'worktrees'])
    fs.rmSync(clonePath(project, name), { recursive: true, force: true });

  const store = path.join(project.root, STORE);
  const config = configFiles(project).project;
  for (const folder of [
    path.join(store, 'patterns'),
    path.join(privateStore(project), 'patterns'),
    privateStore(project),
  ])
    attempt(() => fs.rmdirSync(folder));
  if (
    listFolder(store).length === 1 &&
    readText(config) === FIRST_CONFIG &&
    !isCommitted(project.root, `${STORE}/config.json`)
  ) {
    fs.rmSync(store, { recursive: true });
    note(store, 'removed; it held no entries');
  }
  if (hasStore(project) && !fs.existsSync(uninstalledMarker(project))) {
    writeAtomic(uninstalledMarker(project), '');
    note(
      fs.existsSync(store) ? store : privateStore(project),
      'kept; in this clone heed now only advises from it',
    );
  }
  attempt(() => fs.rmdirSync(clonePath(project)));
  return outcome;
}
