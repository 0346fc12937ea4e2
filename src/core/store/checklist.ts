import fs from 'node:fs';
import path from 'node:path';
import { clonePath, type GitProject, type Project, STORE } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { decodeText } from '../../base/util/decode';
import { HeedError } from '../../base/util/errors';
import { listFolder, readJson, tryStat, writeJson } from '../../base/util/files';
import { hashText, oneLine } from '../../base/util/text';
import { REQUESTS_CHECKLIST } from '../entries/checklist';
import type { ChecklistLine } from '../entries/checklist-text';
import { parseDocument } from '../entries/frontmatter';
import { newId } from '../entries/id';
import { sourceTraits } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import { checklistFolder } from '../sources/clone';
import { currentStore, entryFile, today } from './names';
import type { EntryLocation } from './summaries';
import { createEntry, removeEntry, updateEntry } from './writer';

/** A line of the clone's own checklists, as its file holds it. */
export interface CloneChecklistLine extends ChecklistLine {
  id: string;
  isLocal?: boolean;
  sessions: string[];
  /** Describes where the mistake was last seen. */
  from: string[];
}

const writtenIdsFile = (project: GitProject): string => clonePath(project, 'checklist.json');
const lineFile = (project: GitProject, id: string): string => path.join(checklistFolder(project), `${id}.md`);
const sealLine = (title: unknown, body: string): string => `v1:${hashText(oneLine(`${title} ${body}`))}`;

function readLine(file: string): { data: Record<string, unknown>; body: string; isReworded: boolean } {
  const { data, body } = parseDocument(decodeText(fs.readFileSync(file)) ?? '');
  return { data, body, isReworded: data.seal !== sealLine(data.title, body) };
}

/** The ids of lines that heed wrote and somebody has since deleted. They are never written again. */
export function listDroppedLines(project: GitProject): string[] {
  const written = readJson<unknown>(writtenIdsFile(project));
  return (Array.isArray(written) ? written.map(String) : []).filter((id) => !tryStat(lineFile(project, id)));
}

/**
 * Makes the files match the `chosen` lines. A line that somebody reworded keeps its words, and stays active
 * while it is among `all`, the lines that still hold. Call this under the store's lock.
 */
export function writeChecklists(
  project: GitProject,
  chosen: CloneChecklistLine[],
  all: CloneChecklistLine[],
): void {
  const dropped = listDroppedLines(project);
  const present = listFolder(checklistFolder(project)).flatMap((name) => /^(\w+)\.md$/.exec(name)?.[1] ?? []);
  const reworded = present.filter((id) => readLine(lineFile(project, id)).isReworded);
  const kept = all.filter(
    (line) => (chosen.includes(line) || reworded.includes(line.id)) && !dropped.includes(line.id),
  );
  for (const line of kept) writeLine(project, line);
  // The ids are saved after the writes and before the removals, so a crash never makes a line look dropped.
  writeJson(writtenIdsFile(project), [...dropped, ...kept.map(({ id }) => id)]);
  for (const id of present.filter((one) => !kept.some((line) => line.id === one))) {
    const file = lineFile(project, id);
    if (!reworded.includes(id)) removeEntry(project, file);
    else if (!readLine(file).data.status) updateEntry(project, file, { status: 'resolved' });
  }
}

function writeLine(project: GitProject, line: CloneChecklistLine): void {
  const { id, checklist, weight, isLocal, sessions, from } = line;
  const file = lineFile(project, id);
  const [title, body] = [cleanText(project, line.title), cleanText(project, line.example)];
  const facts = { weight, sessions, from };
  const own = { title, seal: sealLine(title, body) };
  if (!tryStat(file)) {
    const kind = checklist === REQUESTS_CHECKLIST ? 'decision' : 'gotcha';
    const keys = { id, kind, title, checklist, local: isLocal, ...facts, seal: own.seal };
    createEntry(project, file, keys, body);
    return;
  }
  const { data, isReworded } = readLine(file);
  const changes = Object.entries({ ...facts, ...(!isReworded && own) }).filter(
    ([key, value]) => String(data[key]) !== String(value),
  );
  if (changes.length > 0)
    updateEntry(project, file, Object.fromEntries(changes), isReworded ? undefined : () => body);
}

export function requireShareable(project: Project, { id, file, source, status, line }: IndexedEntry): void {
  if (!sourceTraits({ source }).isChecklist)
    throw new HeedError(
      'refused',
      `${file} is no line of this clone's checklists. \`heed commit\` shares what is in the store.`,
    );
  if (status === 'superseded')
    throw new HeedError(
      'already-known',
      `${id} is already shared. \`heed list --source checklist\` shows the entry that took its place.`,
    );
  if (line?.checklist === REQUESTS_CHECKLIST)
    throw new HeedError(
      'refused',
      `${id} quotes the person, and is unconfirmed. Record it as a pattern, with a scope and "drafts": ["${id}"].`,
    );
  if (String(readLine(path.resolve(project.root, file)).data.local) === 'true')
    throw new HeedError(
      'refused',
      `${id} is about what this machine has installed, so it stays here. If it holds for the team, record it as an entry.`,
    );
  if (currentStore(project) !== STORE)
    throw new HeedError(
      'refused',
      '"share" is "private" here, so heed shares nothing. `heed init --share manual` changes that.',
    );
}

/** Copies a line into the store, as an entry that takes its place in every clone. */
export function shareLine(project: Project, { id, file, kind, line }: IndexedEntry): EntryLocation {
  const { checklist, weight } = line ?? {};
  const { data, body } = readLine(path.resolve(project.root, file));
  // The entry gets a new id, since two branches that share the same line would otherwise conflict.
  const [sharedId, title, created] = [newId(), String(data.title), today()];
  const shared = entryFile(project, kind, title, created, sharedId);
  createEntry(project, shared, { id: sharedId, kind, title, checklist, line: id, weight, created }, body);
  return { id: sharedId, file: shared };
}
