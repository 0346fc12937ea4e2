import fs from 'node:fs';
import path from 'node:path';
import { configFiles, FORMAT } from '../config/settings';
import { isCommitted } from '../git/work-tree';
import { HeedError } from '../state/errors';
import { attempt, inside, listFolder, readText, realPath, statOf, writeAtomic } from '../state/files';
import { clonePath, type GitProject, hasStore, STORE, uninstalledMarker } from '../state/project';
import { removeBlocks } from './blocks';
import { installHook, planHook } from './git-hook';
import { launcherFile, writeLauncher } from './launcher';

export interface Outcome {
  changes: { file: string; change: string }[];
  warnings: string[];
}

const FIRST_CONFIG = `${JSON.stringify({ format: FORMAT }, null, 2)}\n`;

function recorder(project: GitProject, outcome: Outcome): (file: string, change: string) => void {
  return (file, change) => outcome.changes.push({ file: inside(project.root, file) ?? file, change });
}

/** Opts this repository in. A second run changes nothing. */
export function init(project: GitProject): Outcome {
  const outcome: Outcome = { changes: [], warnings: [] };
  const note = recorder(project, outcome);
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
  if (attempt(() => fs.unlinkSync(uninstalledMarker(project)))) note(uninstalledMarker(project), 'removed');
  if (writeLauncher(project)) note(launcherFile(project), 'written; it starts capture in the background');
  const plan = planHook(project);
  for (const file of installHook(project, plan)) note(file, "added heed's lines");
  if (plan.obstacle)
    outcome.warnings.push(
      `${plan.obstacle}\nUntil then, a commit is captured when Claude Code next runs here.`,
    );
  return outcome;
}

/** Undoes `init`. Entries and drafts stay. */
export function uninstall(project: GitProject): Outcome {
  const outcome: Outcome = { changes: [], warnings: [] };
  const note = recorder(project, outcome);
  const { script, lefthookLocal } = planHook(project);
  const others = [script, lefthookLocal].filter((file) => file !== undefined);
  for (const file of removeBlocks(project, others))
    note(file, fs.existsSync(file) ? "removed heed's lines" : 'removed');
  if (attempt(() => fs.unlinkSync(launcherFile(project)))) note(launcherFile(project), 'removed');
  for (const name of ['since', 'sessions', 'worktrees'])
    fs.rmSync(clonePath(project, name), { recursive: true, force: true });

  const store = path.join(project.root, STORE);
  const config = configFiles(project).project;
  attempt(() => fs.rmdirSync(path.join(store, 'patterns')));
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
    note(store, 'kept; in this clone heed now only advises from it');
  }
  attempt(() => fs.rmdirSync(clonePath(project)));
  return outcome;
}
