/* What heed has learned about entries: their outcomes, and which sections still await triggers. */

import { isGit } from '../base/project/project';
import { addTo } from '../base/util/collections';
import { countOutcomes, type EntryOutcome } from '../core/learn/outcomes';
import { listPending, type PendingSection } from '../features/triggers/pending';
import type { Snapshot } from './snapshot';

/** The outcomes by id, the most often sent first. Sessions count once a capture has read them. */
export function findOutcomes({ project, index }: Snapshot): Map<string, EntryOutcome> {
  const outcomes = isGit(project) ? countOutcomes(project, index).outcomes : [];
  return new Map(outcomes.map((outcome) => [outcome.id, outcome]));
}

/** The pending sections of each file, as `heed triggers pending` lists them. */
export function findPending({ project, index }: Snapshot): Map<string, PendingSection[]> {
  const byFile = new Map<string, PendingSection[]>();
  for (const section of listPending(project, index).sections) addTo(byFile, section.file, section);
  return byFile;
}
