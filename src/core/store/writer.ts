/* Every entry that heed writes passes through here, to be redacted and saved atomically inside the store. */
import fs from 'node:fs';
import path from 'node:path';
import { loadSafeConfig } from '../../base/config/load';
import { STORE_FORMAT } from '../../base/config/settings';
import { isGit, type Project, privateStore, requireOptedIn, STORE } from '../../base/project/project';
import { removeEntryFile } from '../../base/project/remove';
import { cleanQuote, cleanScope, cleanText } from '../../base/redact/project';
import { unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { describeCause, HeedError } from '../../base/util/errors';
import { pathInside, realPath, tryStat, writeAtomic } from '../../base/util/files';
import { editDocument, formatDocument, parseDocument } from '../entries/frontmatter';
import { isMatchedBeforeCall } from '../entries/scope-keys';
import { checklistFolder, draftsFolder } from '../sources/clone';
import { editBytes, type TextEdit } from './edits';
import { writeSafetyCopy } from './safety-copies';

type Data = Record<string, unknown>;

/** heed's own keys are not redacted: they hold no prose, and a pattern for long numbers would spoil them. */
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
  // Scope values are matched against the work, so they must stay as they were given.
  if (isMatchedBeforeCall(key) || key === 'requires') return cleanScope(project, value);
  return key === 'evidence' ? cleanQuote(project, value) : cleanText(project, value);
}

/** Here and below, `file` is relative to the work tree when it lies inside. */
export function createEntry(project: Project, file: string, data: Data, body: string): void {
  writeWithCopy(project, file, formatDocument(cleanData(project, data), cleanText(project, body)));
}

/** Changes these keys, and the body through `editBody`. All else in the file stays as it is. */
export function updateEntry(
  project: Project,
  file: string,
  changes: Data,
  editBody?: (body: string) => string,
): void {
  const bytes = fs.readFileSync(requireWritable(project, file));
  const text = decodeText(bytes) ?? '';
  const body = editBody && cleanText(project, editBody(parseDocument(text).body));
  const edited = editDocument(text, cleanData(project, changes), body);
  writeWithCopy(project, file, bytes.includes('\r\n') ? edited.replaceAll('\n', '\r\n') : edited);
}

/** Edits the file, keeping every other byte. False if its text is no longer `seen` or cannot be encoded. */
export function applyEntryEdits(project: Project, file: string, seen: string, edits: TextEdit[]): boolean {
  const bytes = fs.readFileSync(requireWritable(project, file));
  const mended = decodeText(bytes) === seen && editBytes(bytes, edits);
  if (mended) writeWithCopy(project, file, mended);
  return Boolean(mended);
}

/**
 * Writes an imported file, which the caller has redacted unless it is an exact copy from another store. It
 * gets no safety copy, since its source serves as one.
 */
export function importEntry(project: Project, file: string, content: string | Uint8Array): void {
  checkImport(project, file);
  writeEntryFile(project, file, content);
}

/** Throws if `importEntry` would. Links are refused: one could lead to config.json, inside the store. */
export function checkImport(project: Project, file: string): void {
  requireWritable(project, file);
  if (fs.lstatSync(path.resolve(project.root, file), { throwIfNoEntry: false })?.isSymbolicLink())
    throw new HeedError('refused', `${file} is a link, and heed never writes through one. Remove it first.`);
}

/** Moves an entry from the clone's private store into the work tree, unless it is there already. */
export function moveEntry(project: Project, from: string, to: string): void {
  if (!fs.existsSync(requireWritable(project, to)))
    writeWithCopy(project, to, fs.readFileSync(requireWritable(project, from)));
  removeEntry(project, from);
}

export function removeEntry(project: Project, file: string): void {
  removeEntryFile(project, requireWritable(project, file));
}

/** Names what redaction removes from the strings in `value`, so that the author can be told. */
export function listRedactions(project: Project, value: unknown, key = ''): string[] {
  if (Array.isArray(value)) return unique(value.flatMap((item) => listRedactions(project, item, key)));
  if (value && typeof value === 'object')
    return unique(Object.entries(value).flatMap(([name, item]) => listRedactions(project, item, name)));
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
    if (key === 'examples' && value) return cleanData(project, value as Data);
    return typeof value === 'string' ? cleanValue(project, key, value) : value;
  };
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [key, OWN_KEYS.includes(key) ? value : clean(key, value)]),
  );
}

/** Writes text that is already redacted, and makes its safety copy. */
export function writeWithCopy(project: Project, file: string, content: string | Buffer): void {
  writeEntryFile(project, file, content);
  if (isGit(project) && file.startsWith(`${STORE}/`)) writeSafetyCopy(project, file, content);
}

function writeEntryFile(project: Project, file: string, content: string | Uint8Array): void {
  const absolute = requireWritable(project, file);
  try {
    writeAtomic(absolute, content, tryStat(absolute)?.mode);
  } catch (error) {
    throw new HeedError(
      'file-failed',
      `${file} could not be written: ${describeCause(error)}. Check the folder's permissions and free space.`,
    );
  }
}

/** Resolves a file that heed is about to change, and throws if it may not write there. */
function requireWritable(project: Project, file: string): string {
  requireOptedIn(project);
  const { format, settings } = loadSafeConfig(project);
  if (format > STORE_FORMAT)
    throw new HeedError(
      'refused',
      `${STORE}/config.json has format ${format}, and this version writes ${STORE_FORMAT}. Update heed.`,
    );
  const absolute = realPath(path.resolve(project.root, file));
  const unshared = isGit(project)
    ? [draftsFolder(project), checklistFolder(project), privateStore(project)]
    : [];
  // A link in the store comes with the repository, so it must not lead into the clone's private folders.
  const isInStore =
    pathInside(path.join(project.root, STORE), path.resolve(project.root, file)) !== undefined;
  if (!isInStore && unshared.some((folder) => pathInside(realPath(folder), absolute))) return absolute;
  if (settings.share === 'private')
    throw new HeedError(
      'refused',
      `${file} is in the work tree, where heed writes nothing while "share" is "private". Edit the file itself, or record an entry that supersedes it.`,
    );
  if (pathInside(path.join(project.root, STORE), absolute)) return absolute;
  throw new HeedError(
    'refused',
    `${file} leads outside ${STORE}/, where heed never writes. If it is a link, make it a real folder.`,
  );
}
