import path from 'node:path';
import type { IndexedEntry } from '../search/index-format';
import type { Index } from '../search/index-reader';
import { draftsFolder } from '../sources/clone';
import type { GitProject, Project } from '../state/project';
import type { NewEntry } from './input';
import { today } from './names';
import { createEntry, removeEntry } from './writer';

export interface Draft extends Pick<NewEntry, 'kind' | 'title' | 'body' | 'paths' | 'errors'> {
  id: string;
  session: string;
}

export function writeDraft(project: GitProject, { body, session, ...data }: Draft): void {
  createEntry(
    project,
    path.join(draftsFolder(project), `${data.id}.md`),
    { ...data, sessions: [session], created: today() },
    body,
  );
}

/** Drops the drafts that a new entry names, and those whose error it now covers. */
export function settleDrafts(project: Project, index: Index, entry: NewEntry): void {
  const errors = (entry.errors ?? []).map((error) => error.toLowerCase());
  const covered = index
    .rules('errors')
    .filter(({ rule }) => errors.some((error) => rule.toLowerCase().includes(error)))
    .flatMap(({ entries }) => entries.map((number) => index.entry(number)));
  const named = (entry.drafts ?? []).flatMap((id): IndexedEntry | [] => index.find(id) ?? []);
  for (const { source, file } of [...covered, ...named]) if (source === 'draft') removeEntry(project, file);
}
