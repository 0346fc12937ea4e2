import path from 'node:path';
import { findUrlFault, isLocalPath, splitCredentials } from '../../base/config/pack-url';
import { HeedError, UsageError } from '../../base/util/errors';
import { compareText } from '../../base/util/text';
import type { ServedProject } from '../../report/serve';
import { readStatus } from '../mirror/state';
import { discard } from '../mirror/sweep';
import { type ProjectSetting, requireName, type ServerFolder } from './folder';

/** Adding the same repository again replaces its URL's credentials, and keeps its mirror and its keys. */
export function addProject(folder: ServerFolder, given: string, name: string): ServedProject {
  requireName(name, 'project');
  const fault = findUrlFault(given);
  if (fault) throw new UsageError(`That URL cannot be used: ${fault}.`);
  const added = { name, url: isLocalPath(given) ? path.resolve(given) : given };
  folder.projects.update((old) => {
    const twin = old.projects.find((one) => one.name === name);
    if (twin && folder.mirrorOf(twin) !== folder.mirrorOf(added))
      throw new HeedError(
        'already-known',
        `"${name}" is already the name of ${splitCredentials(twin.url).url}. Give another --name, or remove that project first.`,
      );
    const projects = [...old.projects.filter((one) => one !== twin), added];
    return { ...old, projects: projects.sort((a, b) => compareText(a.name, b.name)) };
  });
  return describeProject(folder, added);
}

/** Keys lose the project first, so that none reaches another repository that later gets its name. */
export async function removeProject(folder: ServerFolder, name: string): Promise<void> {
  const removed = requireProjectSetting(folder, name);
  folder.keys.update((old) => ({
    ...old,
    keys: old.keys.map((key) => ({ ...key, projects: key.projects?.filter((one) => one !== name) ?? null })),
  }));
  folder.projects.update((old) => ({ ...old, projects: old.projects.filter((one) => one.name !== name) }));
  await discard(folder.mirrorOf(removed));
}

export function listProjects(folder: ServerFolder): ServedProject[] {
  return folder.projects.read().projects.map((project) => describeProject(folder, project));
}

export function requireProjectSetting(folder: ServerFolder, name: string): ProjectSetting {
  requireName(name, 'project');
  const found = folder.projects.read().projects.find((one) => one.name === name);
  if (found) return found;
  throw new HeedError(
    'not-found',
    `${folder.path} has no project "${name}". \`heed serve list\` shows them.`,
  );
}

function describeProject(folder: ServerFolder, project: ProjectSetting): ServedProject {
  const { current, failure = null } = readStatus(folder.mirrorOf(project));
  const { url } = splitCredentials(project.url);
  return { name: project.name, url, commit: current?.commit ?? null, failure };
}
