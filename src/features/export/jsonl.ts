import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { decodeText } from '../../base/util/decode';
import { errorMessage, HeedError } from '../../base/util/errors';
import { realPath, tryStat, writeAtomic } from '../../base/util/files';
import { parseDocument } from '../../core/entries/frontmatter';
import { MAX_ENTRY_BYTES } from '../../core/sources/discover';
import { MARKDOWN_FILE } from '../../core/sources/walk';
import { contentHash } from '../../core/store/imports';
import { listStoreFiles, STORE_FOLDERS } from '../../core/store/layout';

/** The value of `heed` on each line. */
export const JSONL_FORMAT = 1;

/** The files that may accompany entries. None is of a kind that git, a build or a test runner acts on. */
const ATTACHMENT = /\.(?:png|jpe?g|gif|webp|svg|pdf|txt)$/i;

/** One file of the store. `id`, `kind` and `title` are for other tools: an import uses only the content. */
export interface JsonlLine {
  heed: number;
  file: string;
  id?: string;
  kind?: string;
  title?: string;
  hash: string;
  text?: string;
  /** In place of `text`, for a file that is not UTF-8. */
  base64?: string;
}

export interface JsonlExport {
  lines: JsonlLine[];
  leftOut: { file: string; reason: string }[];
}

/** Returns the reason why a file can be neither exported nor imported, if there is one. */
export function findFileFault(name: string, size: number): string | undefined {
  const [folder = '', ...rest] = name.split('/');
  if (!STORE_FOLDERS.has(folder) || rest.length === 0)
    return `it is not in ${[...STORE_FOLDERS.keys()].map((one) => `${one}/`).join(', ')}`;
  const sizeFault = size > MAX_ENTRY_BYTES ? 'it is larger than 1 MB' : undefined;
  if (rest.join('/') === '.loreignore') return sizeFault;
  // On Windows, `git~1` is `.git`, a backslash separates folders, and a colon names a stream.
  const unsafe = process.platform === 'win32' ? /^$|^\.|[\p{Cc}\\:]|^git~\d/iu : /^$|^\.|[\p{Cc}\\]/u;
  if (rest.some((part) => unsafe.test(part)))
    return 'a part of its path is empty, begins with a dot, or holds a backslash or a control character';
  return MARKDOWN_FILE.test(name) || ATTACHMENT.test(name)
    ? sizeFault
    : 'it is not markdown, text, an image or a PDF';
}

/** The store, byte for byte and in order of name, so that the same store gives the same export. */
export function exportJsonl(project: Project): JsonlExport {
  const result: JsonlExport = { lines: [], leftOut: [] };
  for (const { name, file, size } of listStoreFiles(project).all) {
    try {
      const isTaken = result.lines.at(-1)?.file === name;
      const reason = findFileFault(name, size) ?? (isTaken && 'a shared entry has the same name');
      if (reason) result.leftOut.push({ file, reason });
      else result.lines.push(toJsonlLine(name, fs.readFileSync(path.resolve(project.root, file))));
    } catch (error) {
      result.leftOut.push({ file, reason: errorMessage(error) });
    }
  }
  return result;
}

function toJsonlLine(file: string, bytes: Buffer): JsonlLine {
  const content = isUtf8(bytes) ? { text: bytes.toString() } : { base64: bytes.toString('base64') };
  return { heed: JSONL_FORMAT, file, ...readEntryFacts(file, bytes), hash: contentHash(bytes), ...content };
}

export function readEntryFacts(file: string, bytes: Uint8Array): Pick<JsonlLine, 'id' | 'kind' | 'title'> {
  if (!MARKDOWN_FILE.test(file)) return {};
  const { data, body } = parseDocument(decodeText(bytes) ?? '');
  const text = (value: unknown): string | undefined => (typeof value === 'string' && value) || undefined;
  return {
    id: text(data.id),
    kind: text(data.kind) ?? STORE_FOLDERS.get(file.split('/')[0] ?? ''),
    title: text(data.title) ?? /^# +(.+)/m.exec(body)?.[1],
  };
}

export function formatJsonl(lines: JsonlLine[]): string {
  // These characters are escaped because some readers end a line at them, and terminals act on some.
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return lines
    .map((line) => `${JSON.stringify(line).replace(/[\x7f-\x9f\u2028\u2029]/g, escaped)}\n`)
    .join('');
}

export function isJsonl(start: string): boolean {
  return /^\s*\{.*"heed"\s*:\s*\d/.test(start);
}

/** Brings `file` up to date, unless `check` is set. Says whether it was out of date. */
export function writeJsonl(file: string, text: string, check: boolean): boolean {
  const stat = tryStat(file);
  if (stat && !stat.isFile())
    throw new HeedError('invalid-input', `${file} is not a file. Name one, such as heed.jsonl.`);
  const old = stat && decodeText(fs.readFileSync(file));
  if (old === text) return false;
  if (check) return true;
  if (stat && stat.size > 0 && !isJsonl(old ?? ''))
    throw new HeedError(
      'refused',
      `${file} is no export of heed's, so it was left alone. Name another file, or delete it.`,
    );
  writeAtomic(realPath(file), text, stat?.mode);
  return true;
}
