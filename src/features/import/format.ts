import path from 'node:path';
import { detectUnicode } from '../../base/util/decode';
import { isJsonl } from '../export/jsonl';
import type { ImportItem } from './item';

export type ImportFormat = 'markdown' | 'text' | 'html' | 'pdf' | 'docx' | 'zip' | 'json' | 'jsonl';

const EXTENSIONS: [RegExp, ImportFormat][] = [
  [/^\.(?:md|mdx|mdc|markdown)$/, 'markdown'],
  [/^\.(?:txt|text|rst|adoc|org)$/, 'text'],
  [/^\.(?:html?|xhtml)$/, 'html'],
  [/^\.pdf$/, 'pdf'],
  [/^\.(?:docx|docm|dotx)$/, 'docx'],
  [/^\.zip$/, 'zip'],
  [/^\.json$/, 'json'],
  [/^\.(?:jsonl|ndjson)$/, 'jsonl'],
];

const TYPES: [RegExp, ImportFormat][] = [
  [/html/, 'html'],
  [/markdown/, 'markdown'],
  [/pdf/, 'pdf'],
  [/wordprocessingml/, 'docx'],
];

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
    if (named === 'docx' || named === 'zip') return named;
    if (head.includes('word/')) return 'docx';
    return named ?? (item.web || !path.extname(item.name) ? 'zip' : undefined);
  }
  if (/^\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html)\b/i.test(start) && (!named || named === 'text'))
    return 'html';
  if (isJsonl(start) && (!named || named === 'json' || named === 'text')) return 'jsonl';
  const isText = type.startsWith('text/') || (!type && !path.extname(item.name) && !start.includes('\0'));
  return named ?? (isText ? 'text' : undefined);
}

/** Decodes the start of a file well enough to search it for ASCII. */
export function decodeHead(head: Buffer): string {
  return new TextDecoder(detectUnicode(head)).decode(head);
}
