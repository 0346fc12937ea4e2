import path from 'node:path';
import { HeedError } from '../../base/util/errors';
import type { ImportedDocument } from '../../core/store/imports';
import { fromAiMemory } from './ai-memory';
import type { Converter } from './converter';
import { decodeDocument, findDeclaredEncoding } from './encoding';
import { type DocumentFormat, isPackage } from './format';
import type { ImportItem } from './item';
import { LIMITS, refuseAbove } from './limits';
import { isLoginForm, LOGIN_FIX } from './login';
import { firstHeading, fromMarkdown } from './markdown';

export interface DocumentOptions {
  converter: Converter;
  encoding?: string;
  onPage: (done: number, total: number) => void;
}

export const sizeLimit = (format: DocumentFormat): number =>
  format === 'pdf' || isPackage(format) ? LIMITS.document : LIMITS.text;

/** A file as markdown. `note` is what the person should know about the result. */
export async function convertDocument(
  item: ImportItem,
  format: DocumentFormat,
  bytes: Buffer,
  { converter, encoding, onPage }: DocumentOptions,
): Promise<ImportedDocument & { note?: string }> {
  const name = path.parse(item.name).name;
  if (format === 'pdf' || isPackage(format)) {
    const { markdown, title, note } = await converter.convert({ format, bytes }, onPage);
    refuseAbove(LIMITS.text, Buffer.byteLength(markdown), 'its text is');
    // The first heading of these is only the name of a sheet, or the number of a slide.
    const heading = format === 'xlsx' || format === 'pptx' ? undefined : firstHeading(markdown);
    return { title: heading || title || name, body: markdown, note };
  }
  const declared = [item.web?.charset, format === 'html' ? findDeclaredEncoding(bytes) : undefined];
  const { text, note } = decodeDocument(bytes, encoding, declared);
  if (format === 'text') return { title: name, body: text, note };
  if (format === 'markdown')
    return { ...(fromAiMemory(item.identity, text) ?? fromMarkdown(text, name)), note };
  const {
    markdown,
    title,
    note: remark,
  } = await converter.convert({ format, text, url: item.web?.url }, onPage);
  if (format !== 'html') {
    refuseAbove(LIMITS.text, Buffer.byteLength(markdown), 'its text is');
    return { title: name, body: markdown, note: [note, remark].filter(Boolean).join(' ') || undefined };
  }
  if (item.web && isLoginForm(text, markdown))
    throw new HeedError('invalid-input', `the server sent what looks like a login page. ${LOGIN_FIX}`);
  if (!markdown.trim())
    throw new HeedError(
      'invalid-input',
      'the page has no text. If scripts build it, save it from your browser and import that file.',
    );
  return { title: title || firstHeading(markdown) || name, body: markdown, note };
}
