/* Adds heed's hooks and MCP server to the settings of agents other than Claude Code, and removes them. */
import fs from 'node:fs';
import path from 'node:path';
import { loadSafeConfig } from '../../../base/config/load';
import { findRefusal } from '../../../base/git/guard';
import { tryGit } from '../../../base/git/run';
import { isIgnored } from '../../../base/git/work-tree';
import { HOST_NAMES, HOST_TITLES, type HostName } from '../../../base/project/host';
import type { GitProject } from '../../../base/project/project';
import { removeEmptyFolder, removeGeneratedFile } from '../../../base/project/remove';
import { errorMessage } from '../../../base/util/errors';
import { pathInside, realPath, tryStat } from '../../../base/util/files';
import { addBlock } from '../blocks';
import { launcherFile, writeLauncher } from '../launcher';
import { readManifest, writeManifest } from '../manifest';
import type { Reporter } from '../result';
import type { AgentSettings } from './additions';
import { SETTINGS_BY_HOST } from './catalogue';
import { findMissingAdditions, openSettingsFile, requireInside } from './file';
import type { Insertion } from './syntax';

/** What this clone added to one file. Anything that came with the repository is the team's, and stays. */
interface SettingsRecord {
  steps: Insertion[];
  /** Set if the file was absent, or held only this white space. */
  was?: { text?: string };
  /** How many folders had to be made for it. */
  folders?: number;
}

const MANIFEST = 'agents.json';

export function connectedHosts(project: GitProject): HostName[] {
  return HOST_NAMES.filter((host) => fs.existsSync(launcherFile(project, host)));
}

/** Adds heed's hooks and server to an agent's settings. Returns whether all of them are there now. */
export function connectAgent(project: GitProject, host: HostName, reporter: Reporter): boolean {
  if (writeLauncher(project, host))
    reporter.note(launcherFile(project, host), `written; ${HOST_TITLES[host]} starts heed through it`);
  const results = SETTINGS_BY_HOST[host](project.root).map((settings) => {
    try {
      return mergeInto(project, settings, reporter);
    } catch (error) {
      reporter.warn(
        `${settings.file} is left as it is, without heed's ${settings.holds}: ${errorMessage(error)}. Mend that, then run \`heed init --agent ${host}\` again.`,
      );
      return false;
    }
  });
  return results.every(Boolean);
}

function mergeInto(project: GitProject, settings: AgentSettings, reporter: Reporter): boolean {
  const { root } = project;
  const file = path.resolve(root, settings.file);
  const isInProject = file !== settings.personal;
  if (isInProject) requireInside(project, file);
  const missing = findMissingAdditions(root, settings);
  const { syntax, text, save } = openSettingsFile(file);
  const isPrivate = isInProject && loadSafeConfig(project).settings.share === 'private';
  const isTracked = (): boolean => Boolean(tryGit(root, ['ls-files', '--', file, realPath(file)]));
  if (missing.length > 0 && isPrivate && isTracked()) {
    const lines = syntax.add(syntax.blank, missing, settings.versioned).text.trim();
    reporter.warn(
      `git tracks ${settings.file}, so a private heed leaves it alone. For heed's ${settings.holds}, merge this into ${settings.personal}:\n${lines}`,
    );
    return false;
  }

  const manifest = readManifest<SettingsRecord>(project, MANIFEST);
  if (missing.length > 0) {
    const isBlank = !text?.trim();
    const added = syntax.add(text && !isBlank ? text : syntax.blank, missing, settings.versioned);
    const before = isBlank ? { steps: [], was: { text }, folders: foldersToMake(file) } : manifest.get(file);
    manifest.set(file, { ...before, steps: [...(before?.steps ?? []), ...added.steps] });
    // The manifest is written first, since undoing a step that was never taken is harmless.
    writeManifest(project, MANIFEST, manifest);
    save(added.text);
    reporter.note(file, `${text === undefined ? 'created, with' : 'added'} heed's ${settings.holds}`);
  }
  const was = manifest.get(file)?.was;
  const isOwn = was && was.text === undefined;
  if (isPrivate && isOwn && !isIgnored(root, settings.file) && !isTracked()) {
    const exclude = path.join(project.git.commonDir, 'info', 'exclude');
    if (addBlock(project, exclude, `/${settings.file}`, 'data'))
      reporter.note(exclude, `keeps ${settings.file} out of git`);
  }
  return true;
}

function foldersToMake(file: string): number {
  return tryStat(path.dirname(file)) ? 0 : 1 + foldersToMake(path.dirname(file));
}

/** Undoes what `connectAgent` added to the files that `mayChange` allows, newest first. */
export function disconnectAgents(
  project: GitProject,
  reporter: Reporter,
  mayChange: (file: string) => boolean,
): void {
  const left = [...readManifest<SettingsRecord>(project, MANIFEST)].reverse().filter(([file, touched]) => {
    if (!mayChange(file) || findRefusal(project, file, 'person')) return true;
    try {
      removeFrom(file, touched, reporter);
      return false;
    } catch (error) {
      reporter.warn(
        `${pathInside(project.root, file) ?? file} still names heed: ${errorMessage(error)}. Mend that, then run \`heed uninstall\` again.`,
      );
      return true;
    }
  });
  writeManifest(project, MANIFEST, left.reverse());
}

function removeFrom(file: string, { steps, was, folders = 0 }: SettingsRecord, reporter: Reporter): void {
  const { syntax, text, save } = openSettingsFile(file);
  if (!text?.trim()) return;
  const rest = steps.reduceRight((current, step) => syntax.remove(current, step), text);
  const restored = was && rest.replace(/\s/g, '') === syntax.blank.trim() ? was.text : rest;
  if (restored === text) return;
  if (restored === undefined) removeGeneratedFile(file, (bytes) => bytes.toString('latin1').endsWith(text));
  else save(restored);
  for (let up = 1; up <= folders; up++) removeEmptyFolder(path.join(file, '../'.repeat(up)));
  reporter.note(file, restored === undefined ? 'removed' : "removed heed's settings");
}
