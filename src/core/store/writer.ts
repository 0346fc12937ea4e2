import fs from 'node:fs';
import path from 'node:path';
import { loadSafeConfig } from '../../base/config/load';
import { FORMAT } from '../../base/config/settings';
import { isGit, type Project, privateStore, requireOptedIn, STORE } from '../../base/project/project';
import { removeEntryFile } from '../../base/project/remove';
import { cleanQuote, cleanScope, cleanText } from '../../base/redact/project';
import { unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { HeedError, messageOf } from '../../base/util/errors';
import { inside, realPath, statOf, writeAtomic } from '../../base/util/files';
import { editDocument, formatDocument, parseDocument } from '../entries/frontmatter';
import { matchesAhead } from '../entries/scope-keys';
import { checklistFolder, draftsFolder } from '../sources/clone';
import { keepCopy } from './copies';
import { type Edit, editBytes } from './edits';

/*
 * Every entry that heed writes passes through this file: redacted, atomic, and inside the store.
 * `file` is relative to the work tree when it lies inside.
 */

type Data = Record<string, unknown>;

/** These hold no one's text, and a person's pattern for long numbers must not spoil them. */
export const OWN_KEYS = [
  'id',
  'kind',
  'status',
  'created',
  'summary',
  'commit',
  'authored',
  'patch',
  'sessions',
  'attribution',
  'work',
  'met',
  'seal',
  'line',
  'checklist',
];

function cleanValue(project: Project, key: string, value: string): string {
  // These are matched against the work, so they must stay as they were given.
  if (matchesAhead(key)) return cleanScope(project, value);
  return key === 'evidence' ? cleanQuote(project, value) : cleanText(project, value);
}

export function createEntry(project: Project, file: string, data: Data, body: string): void {
  write(project, file, formatDocument(cleanData(project, data), cleanText(project, body)));
}

/** Changes these keys, and the body through `editBody`. All else in the file stays as it is. */
export function updateEntry(
  project: Project,
  file: string,
  changes: Data,
  editBody?: (body: string) => string,
): void {
  const bytes = fs.readFileSync(target(project, file));
  const text = decodeText(bytes) ?? '';
  const body = editBody && cleanText(project, editBody(parseDocument(text).body));
  const edited = editDocument(text, cleanData(project, changes), body);
  write(project, file, bytes.includes('\r\n') ? edited.replaceAll('\n', '\r\n') : edited);
}

/** Makes edits to the text `seen`, and keeps every other byte. False if the file no longer holds that text, or cannot take them. */
export function mendEntry(project: Project, file: string, seen: string, edits: Edit[]): boolean {
  const bytes = fs.readFileSync(target(project, file));
  const mended = decodeText(bytes) === seen && editBytes(bytes, edits);
  if (mended) write(project, file, mended);
  return Boolean(mended);
}

/** Puts an entry that heed wrote earlier, in a worktree that is gone, into this one. */
export function restoreEntry(project: Project, file: string, text: string): void {
  write(project, file, text);
}

/**
 * Writes a file that an import has put together, and cleaned with `cleanText` unless it is an exact copy from
 * another store. It gets no safety copy: its source is one.
 */
export function importEntry(project: Project, file: string, content: string | Uint8Array): void {
  checkImport(project, file);
  put(project, file, content);
}

/** Throws what `importEntry` would. A link could lead to config.json, which is inside the store too. */
export function checkImport(project: Project, file: string): void {
  target(project, file);
  if (fs.lstatSync(path.resolve(project.root, file), { throwIfNoEntry: false })?.isSymbolicLink())
    throw new HeedError(
      'refused',
      `${file} is a link, and an import never writes through one. Remove it first.`,
    );
}

/** Moves an entry from the clone's private store into the work tree, unless it is there already. */
export function moveEntry(project: Project, from: string, to: string): void {
  if (!fs.existsSync(target(project, to))) write(project, to, fs.readFileSync(target(project, from)));
  removeEntry(project, from);
}

export function removeEntry(project: Project, file: string): void {
  removeEntryFile(project, target(project, file));
}

/** Names what cleaning takes out of the strings in `value`, so that the writer can be told. */
export function redactionsIn(project: Project, value: unknown, key = ''): string[] {
  if (Array.isArray(value)) return unique(value.flatMap((item) => redactionsIn(project, item, key)));
  if (value && typeof value === 'object')
    return unique(Object.entries(value).flatMap(([name, item]) => redactionsIn(project, item, name)));
  if (typeof value !== 'string') return [];
  const clean = cleanValue(project, key, value);
  const marks = Array.from(clean.matchAll(/\[redacted ([\w -]+)\]/g)).filter(
    ([mark]) => !value.includes(mark),
  );
  return [
    ...marks.map(([, name = '']) => name),
    ...(clean.split('~').length > value.split('~').length ? ['home path'] : []),
  ];
}

export function cleanData(project: Project, data: Data): Data {
  const clean = (key: string, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((item) => clean(key, item));
    return typeof value === 'string' ? cleanValue(project, key, value) : value;
  };
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [key, OWN_KEYS.includes(key) ? value : clean(key, value)]),
  );
}

function write(project: Project, file: string, content: string | Buffer): void {
  put(project, file, content);
  if (isGit(project) && file.startsWith(`${STORE}/`)) keepCopy(project, file, content);
}

function put(project: Project, file: string, content: string | Uint8Array): void {
  const absolute = target(project, file);
  try {
    writeAtomic(absolute, content, statOf(absolute)?.mode);
  } catch (error) {
    throw new HeedError(
      'file-failed',
      `${file} could not be written: ${messageOf(error)}. Check the folder's permissions and free space.`,
    );
  }
}

function target(project: Project, file: string): string {
  requireOptedIn(project);
  const { format, settings } = loadSafeConfig(project);
  if (format > FORMAT) {
    throw new HeedError(
      'refused',
      `${STORE}/config.json has format ${format}, and this version writes ${FORMAT}. Update heed.`,
    );
  }
  const absolute = realPath(path.resolve(project.root, file));
  const unshared = isGit(project)
    ? [draftsFolder(project), checklistFolder(project), privateStore(project)]
    : [];
  // A link in the store is the repository's, and must not lead into what the clone keeps to itself.
  const isInStore = inside(path.join(project.root, STORE), path.resolve(project.root, file)) !== undefined;
  if (!isInStore && unshared.some((folder) => inside(realPath(folder), absolute))) return absolute;
  if (settings.share === 'private')
    throw new HeedError(
      'refused',
      `${file} is in the work tree, where heed writes nothing while "share" is "private". Edit the file itself, or record an entry that supersedes it.`,
    );
  if (inside(path.join(project.root, STORE), absolute)) return absolute;
  throw new HeedError(
    'refused',
    `${file} leads outside ${STORE}/, where heed never writes. If it is a link, make it a real folder.`,
  );
}
