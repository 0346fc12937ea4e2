import fs from 'node:fs';
import path from 'node:path';
import type { GitProject, Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { listFolder, readStamp, readText } from '../../base/util/files';
import { hashText, oneLine } from '../../base/util/text';
import { parseDocument } from '../entries/frontmatter';
import { isUnconfirmed } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import type { Index } from '../index/reader';
import { foldError } from '../scope/rules';
import { draftsFolder } from '../sources/clone';
import type { NewEntry } from './input';
import { createEntry, removeEntry, updateEntry } from './writer';

export interface Draft extends Pick<NewEntry, 'kind' | 'title' | 'body'> {
  id: string;
  paths: string[];
  errors: string[];
  session?: string;
  /** The time of the moment that it was drafted from. */
  at: number;
}

const MAX_DRAFTS = 1_000;
const MAX_ERRORS = 5;

const draftFile = (project: GitProject, id: string): string => path.join(draftsFolder(project), `${id}.md`);
const toStringList = (value: unknown): string[] => [value ?? []].flat().map(String);
const sealDraft = ({ title, paths, errors }: Record<string, unknown>, body: string): string =>
  `v1:${hashText(oneLine([title, toStringList(paths), toStringList(errors), body].join(' ')))}`;

export function hasDraft(project: GitProject, id: string): boolean {
  return fs.existsSync(draftFile(project, id));
}

/** Writes a draft. An existing one gains the session, and keeps its text if that is newer or was edited. */
export function writeDraft(project: GitProject, { body, session, at, ...draft }: Draft): void {
  const file = draftFile(project, draft.id);
  const text = readText(file);
  const { data: old, body: oldBody } = parseDocument(text ?? '');
  const sessions = unique([...toStringList(old.sessions), ...toStringList(session)]);
  const isKept =
    text !== undefined && (old.seal !== sealDraft(old, oldBody) || Date.parse(String(old.met)) > at);
  if (isKept) {
    updateEntry(project, file, { sessions });
    return;
  }
  const data = {
    ...draft,
    errors: unique([...draft.errors, ...toStringList(old.errors)]).slice(0, MAX_ERRORS),
  };
  const met = new Date(at).toISOString();
  const keys = { ...data, sessions, created: met.slice(0, 10), met, seal: sealDraft(data, body) };
  createEntry(project, file, keys, body);
}

/** Removes the oldest drafts, so that unreviewed ones do not pile up for ever. */
export function limitDrafts(project: GitProject): void {
  const files = listFolder(draftsFolder(project)).map((name) => path.join(draftsFolder(project), name));
  if (files.length <= MAX_DRAFTS) return;
  const byAge = files.map((file) => ({ file, stamp: readStamp(file) })).sort((a, b) => b.stamp - a.stamp);
  for (const { file } of byAge.slice(MAX_DRAFTS)) removeEntry(project, file);
}

/** Drops the drafts that a new entry names, and those that are plainly the same lesson. */
export function settleDrafts(project: Project, index: Index, entry: NewEntry): void {
  const errors = (entry.errors ?? []).map(foldError);
  const findDrafts = (matches: (error: string, drafted: string) => boolean): IndexedEntry[] =>
    unique(
      index
        .rules('errors')
        .filter(({ rule }) => errors.some((error) => matches(error, foldError(rule))))
        .flatMap(({ entries }) => entries),
    )
      .map((number) => index.entry(number))
      .filter(isUnconfirmed);
  const named = (entry.drafts ?? []).flatMap((id): IndexedEntry | [] => index.find(id) ?? []);
  // Part of an error, such as `ECONNREFUSED`, fits many lessons, so it counts only if just one draft has it.
  const partly = entry.drafts?.length ? [] : findDrafts((error, drafted) => drafted.includes(error));
  const meant = partly.filter(
    ({ paths }) => partly.length === 1 && paths.some((one) => entry.paths?.includes(one)),
  );
  for (const { source, file } of [...named, ...findDrafts((error, drafted) => drafted === error), ...meant])
    if (isUnconfirmed({ source })) removeEntry(project, file);
}
