import path from 'node:path';
import { detectUnicode } from '../../base/util/decode';
import { isJsonl } from '../export/jsonl';
import type { ConvertJob, PackageFormat } from './convert/job';
import type { ImportItem } from './item';

export type DocumentFormat = 'markdown' | 'text' | ConvertJob['format'];
export type ImportFormat = DocumentFormat | 'zip' | 'json' | 'jsonl';

const EXTENSIONS: [RegExp, ImportFormat][] = [
  [/^\.(?:md|mdx|mdc|markdown)$/, 'markdown'],
  [/^\.(?:txt|text|rst|adoc|org)$/, 'text'],
  [/^\.(?:html?|xhtml)$/, 'html'],
  [/^\.pdf$/, 'pdf'],
  [/^\.(?:docx|docm|dotx)$/, 'docx'],
  [/^\.(?:pptx|pptm|ppsx|potx)$/, 'pptx'],
  [/^\.(?:xlsx|xlsm|xltx)$/, 'xlsx'],
  [/^\.epub$/, 'epub'],
  [/^\.[ct]sv$/, 'csv'],
  [/^\.(?:vtt|srt)$/, 'captions'],
  [/^\.zip$/, 'zip'],
  [/^\.json$/, 'json'],
  [/^\.(?:jsonl|ndjson)$/, 'jsonl'],
];

const TYPES: [RegExp, ImportFormat][] = [
  [/html/, 'html'],
  [/markdown/, 'markdown'],
  [/pdf/, 'pdf'],
  [/wordprocessingml/, 'docx'],
  [/presentationml/, 'pptx'],
  [/spreadsheetml/, 'xlsx'],
  [/epub/, 'epub'],
  [/csv|tab-separated/, 'csv'],
  [/vtt|subrip/, 'captions'],
];

/** What stands near the start of each package, among the names of its parts. */
const PACKAGE_MARKS: [string, PackageFormat][] = [
  ['application/epub+zip', 'epub'],
  ['ppt/slide', 'pptx'],
  ['xl/work', 'xlsx'],
  ['word/', 'docx'],
];

/** How the output of OpenSSL, age, git-crypt, Ansible Vault and armoured PGP begins. */
const ENCRYPTED =
  /^(?:Salted__|age-encryption\.org\/|.GITCRYPT|\$ANSIBLE_VAULT;|-----BEGIN (?:PGP MESSAGE|AGE ENCRYPTED FILE)-----)/;

export const isEncrypted = (head: Buffer): boolean => ENCRYPTED.test(head.toString('latin1', 0, 64));

export const isPackage = (format?: ImportFormat): format is PackageFormat =>
  PACKAGE_MARKS.some(([, one]) => one === format);

export function formatByName(name: string): ImportFormat | undefined {
  return EXTENSIONS.find(([extension]) => extension.test(path.extname(name).toLowerCase()))?.[1];
}

/** Uses the first bytes if they are conclusive, since files get wrong names, and else the type or name. */
export function detectFormat(item: ImportItem, head: Buffer): ImportFormat | undefined {
  const start = decodeHead(head);
  const { type = '' } = item.web ?? {};
  const named = TYPES.find(([pattern]) => pattern.test(type))?.[1] ?? formatByName(item.name);
  if (start.startsWith('%PDF-')) return 'pdf';
  if (start.startsWith('PK\x03\x04')) {
    if (isPackage(named) || named === 'zip') return named;
    const marked = PACKAGE_MARKS.find(([mark]) => head.includes(mark))?.[1];
    return marked ?? named ?? (item.web || !path.extname(item.name) ? 'zip' : undefined);
  }
  if (/^\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html)\b/i.test(start) && (!named || named === 'text'))
    return 'html';
  if (/^WEBVTT\s/.test(start) && !named) return 'captions';
  if (isJsonl(start) && (!named || named === 'json' || named === 'text')) return 'jsonl';
  const isText = type.startsWith('text/') || (!type && !path.extname(item.name) && !start.includes('\0'));
  return named ?? (isText ? 'text' : undefined);
}

/** Decodes the start of a file well enough to search it for ASCII. */
export function decodeHead(head: Buffer): string {
  return new TextDecoder(detectUnicode(head)).decode(head);
}
