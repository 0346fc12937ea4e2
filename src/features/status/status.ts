/* Answers `heed status`: what heed knows in this project, what is not shared yet, and what is wrong. */
import { loadConfig } from '../../base/config/load';
import type { Settings } from '../../base/config/settings';
import { type Health, readHealth } from '../../base/project/health';
import { isGit, isOptedIn, type Project } from '../../base/project/project';
import type { Problem } from '../../base/util/problem';
import { isDraft, isUnconfirmed } from '../../core/entries/source-traits';
import type { Index } from '../../core/index/reader';
import { listOrphanedCopies } from '../../core/store/safety-copies';
import { listUnsharedFiles } from '../../core/store/share';
import { type DistilStatus, distilStatus } from '../distil/status';

export interface ProjectStatus {
  root: string;
  /** Whether heed may hold, capture and write here. */
  initialised: boolean;
  entries: number;
  kinds: Record<string, number>;
  sources: Record<string, number>;
  packs: { name: string; commit: string; fetched: boolean }[];
  drafts: number;
  /** How many lines each checklist has, by its name. */
  checklists: Record<string, number>;
  uncommitted: string[];
  problems: Problem[];
  settings: Settings;
  /** The last commit that got a summary here, and the last one that should have and did not. */
  capture: Health;
  distil?: DistilStatus;
}

export function readProjectStatus(project: Project, index: Index): ProjectStatus {
  const all = index.entries();
  const entries = all.filter((entry) => !isUnconfirmed(entry));
  const countBy = (key: 'kind' | 'source'): Record<string, number> => {
    const counts = new Map<string, number>();
    for (const entry of entries) counts.set(entry[key], (counts.get(entry[key]) ?? 0) + 1);
    return Object.fromEntries(counts);
  };
  return {
    root: project.root,
    initialised: isOptedIn(project),
    entries: entries.length,
    kinds: countBy('kind'),
    sources: countBy('source'),
    packs: loadConfig(project).packs.map(({ name, commit }) => ({
      name,
      commit,
      fetched: !index.meta.missingPacks.includes(name),
    })),
    drafts: all.filter(isDraft).length,
    checklists: index.countChecklistLines(),
    uncommitted: isGit(project)
      ? [...listUnsharedFiles(project), ...listOrphanedCopies(project).map(({ file }) => file)]
      : [],
    problems: index.problems(),
    settings: index.meta.settings,
    capture: readHealth(project, 'capture'),
    distil: isGit(project) ? distilStatus(project) : undefined,
  };
}
