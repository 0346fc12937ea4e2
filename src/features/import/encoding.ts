import { isUtf8 } from 'node:buffer';
import {
  decodeAs,
  describeEncodingDoubt,
  detectEncoding,
  IMPORT_ENCODINGS,
  normaliseText,
} from '../../base/util/decode';
import { HeedError } from '../../base/util/errors';

export interface DecodedText {
  text: string;
  /** Set where the encoding was worked out from the bytes, which can go wrong. */
  note?: string;
}

/**
 * Decodes a document. `forced` is the encoding that the person gave. `declared` are those that a server or
 * the document names. They are often out of date, so they count only if the bytes agree.
 */
export function decodeDocument(
  bytes: Buffer,
  forced?: string,
  declared: (string | undefined)[] = [],
): DecodedText {
  const detected = forced ?? detectEncoding(bytes, IMPORT_ENCODINGS);
  const doubt = forced ? undefined : describeEncodingDoubt(bytes, detected);
  const stated = doubt && declared.map(findLegacyEncoding).find((name) => name && fits(bytes, name));
  const raw = decodeAs(bytes, widen(stated || detected));
  // A log may hold a few stray NULs, and is text all the same.
  const text = raw.replaceAll('\0', '');
  if (text !== raw && !(isUtf8(bytes) && text.length > raw.length * 0.95))
    throw new HeedError('invalid-input', 'it is binary, not text. Save it as UTF-8 text.');
  const note = doubt && !stated ? `${doubt}. If that is wrong, import it again with --encoding.` : undefined;
  return { text: normaliseText(text), note };
}

export function findDeclaredEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, 8192).replace(/<!--[\s\S]*?-->/g, '');
  return /<(?:meta\b[^>]*?charset|\?xml[^>]*?encoding)\s*=\s*["']?\s*([\w-]+)/i.exec(head)?.[1];
}

function findLegacyEncoding(label: string | undefined): string | undefined {
  try {
    const encoding = label && new TextDecoder(label).encoding;
    return encoding?.startsWith('utf-') ? undefined : encoding;
  } catch {
    return undefined;
  }
}

/** GBK is a part of GB18030, and often a label for it. */
const widen = (encoding: string): string => (encoding === 'gbk' ? 'gb18030' : encoding);

const fits = (bytes: Buffer, encoding: string): boolean =>
  !decodeAs(bytes, widen(encoding)).includes('\ufffd');
