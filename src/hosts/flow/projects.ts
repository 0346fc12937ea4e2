import fs from 'node:fs';
import path from 'node:path';
import { findProject, homeDir, isOptedIn, type Project } from '../../base/project/project';
import { pathInside } from '../../base/util/files';
import { isBriefOverdue } from '../../core/inject/brief';
import { sendOpeningChecklists } from '../../core/inject/checklist';
import type { Delivery, Recipient } from '../../core/inject/deliver';
import { withSeldomBundle } from '../../core/inject/seldom-on-demand';
import { type HostEvent, mergeDeliveries } from '../hook';

/** A project whose notes bear on a call. */
export interface TouchedProject {
  project: Project;
  /** Absent if the call touches no other project. */
  owns?: (file: string) => boolean;
}

/** Bounds the indexes that one hook opens, and may have to build. */
const MAX_PROJECTS = 4;
/** Beyond this, one more project's entries might exceed what a host takes from one hook. */
export const MAX_REPLY_CHARS = 3_000;

/** Lists the shell's project, then those of these files. A file in a submodule is its superproject's too. */
export function findTouchedProjects(event: HostEvent, files: string[], isWrite: boolean): TouchedProject[] {
  const { project: own } = event;
  const byFolder = new Map<string, Project[]>();
  for (const folder of [...(own ? [own.root] : []), ...files.map((file) => path.dirname(file))]) {
    if (byFolder.has(folder)) continue;
    const nearest = own && isPlainlyIn(own, folder) ? own : findProject(folder);
    byFolder.set(folder, nearest ? [nearest, ...findEnclosing(nearest, event)] : []);
  }
  const all = new Map([...byFolder.values()].flat().map((project) => [project.root, project]));
  if (own && all.size === 1) return [{ project: own }];
  return [...all.values()]
    .filter((project) => project.root === own?.root || isWorthServing(project, event, isWrite))
    .slice(0, MAX_PROJECTS)
    .map((project) => ({
      project: project.root === own?.root ? own : project,
      owns: (file) => byFolder.get(path.dirname(file))?.some(({ root }) => root === project.root) ?? true,
    }));
}

/** Settles the usual case cheaply, with one system call for each folder below the root. */
function isPlainlyIn({ root }: Project, folder: string): boolean {
  if (pathInside(root, folder) === undefined) return false;
  for (let below = folder; below.length > root.length; below = path.dirname(below))
    if (fs.existsSync(`${below}${path.sep}.git`)) return false;
  return true;
}

/** A worktree that lies inside a project is a copy of it and not a part, so nothing encloses it. */
function findEnclosing({ root, git }: Project, event: HostEvent): Project[] {
  if (!git || git.dir !== git.commonDir) return [];
  const isSubmodule = git.dir !== path.join(root, '.git');
  const isInSession = [event.project, event.home].some((outer) => outer?.git && pathInside(outer.root, root));
  const outer = (isSubmodule || isInSession) && findProject(path.dirname(root));
  return outer && outer.root !== root ? [outer, ...findEnclosing(outer, event)] : [];
}

/** Reading someone else's code, or writing a note in a home folder that is in git, is not working there. */
function isWorthServing(project: Project, { project: own, home }: HostEvent, isWrite: boolean): boolean {
  if (isOptedIn(project) || (project.git && project.git.commonDir === home.git?.commonDir)) return true;
  return (
    project.root !== homeDir() && (isWrite || (!own && pathInside(home.root, project.root) !== undefined))
  );
}

/** Adds what a session that began in this project would have got at its start, and names the project. */
export function introduceProject(event: HostEvent, recipient: Recipient, delivery: Delivery): Delivery {
  const { root } = recipient.project;
  const isKnown =
    root === event.home.root && root === event.project?.root && !recipient.context.wasRewoundOrForked;
  const late =
    !isKnown && isBriefOverdue(recipient)
      ? withSeldomBundle(({ sendBrief }) => sendBrief(recipient, { forSubagent: true }))
      : undefined;
  const opening = isKnown ? [] : [late, sendOpeningChecklists(recipient)];
  const all = mergeDeliveries(delivery, ...opening);
  const isElsewhere = all.text && root !== event.project?.root;
  return {
    ...delivery,
    ...mergeDeliveries(all, isElsewhere ? { text: `[heed] That project is ${root}.` } : undefined),
  };
}
