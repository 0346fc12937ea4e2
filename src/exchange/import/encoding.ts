import { isAscii, isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import { decodeText } from '../../state/decode';
import { HeedError } from '../../state/errors';

export interface Decoded {
  text: string;
  /** Set where the encoding was worked out from the bytes, which can go wrong. */
  note?: string;
}

const MULTI_BYTE = ['shift_jis', 'gb18030', 'big5', 'euc-jp', 'euc-kr'];
const WESTERN = 'windows-1252';
const LATIN = /^windows-125[02478]$|^iso-8859-2$/;
const SAMPLE_BYTES = 64 * 1024;

/**
 * A document's text. `forced` is the person's word; `declared` is a server's or the document's own, which is
 * often left over from before the file was saved again, and so counts only if the bytes agree.
 */
export function decodeDocument(
  bytes: Buffer,
  forced?: string,
  declared: (string | undefined)[] = [],
): Decoded {
  const wide = utf16Of(bytes);
  const isEscaped = isAscii(bytes) && bytes.includes('\x1b$B');
  const stated = declared
    .map(encodingNamed)
    .find((name) => name && !name.startsWith('utf-') && fits(bytes, name));
  const known = forced ?? wide ?? (isEscaped ? 'iso-2022-jp' : isUtf8(bytes) ? 'utf-8' : stated);
  const encoding = known ?? guess(bytes);
  const raw = decodeAs(bytes, encoding);
  const withoutNuls = raw.replaceAll('\0', '');
  const hasStrayNuls = encoding === 'utf-8' && isUtf8(bytes) && withoutNuls.length > raw.length * 0.95;
  const text = decodeText(Buffer.from(`\ufeff${hasStrayNuls ? withoutNuls : raw}`));
  if (text === undefined) throw new HeedError('it is binary, not text. Save it as UTF-8 text.');
  const note =
    encoding === 'utf-8'
      ? 'some of its bytes are not UTF-8, and stand as \ufffd.'
      : `read as ${encoding}. If that is wrong, import it again with --encoding.`;
  return { text, note: known ? undefined : note };
}

/** What an HTML or XML file says of itself. */
export function declaredIn(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, 8192).replace(/<!--[\s\S]*?-->/g, '');
  return /<(?:meta\b[^>]*?charset|\?xml[^>]*?encoding)\s*=\s*["']?\s*([\w-]+)/i.exec(head)?.[1];
}

/** By its mark, or by the zero that is half of each ASCII character. */
export function utf16Of(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const zeros = (side: number): number =>
    bytes.subarray(0, 4096).filter((byte, i) => !byte && i % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  // Chinese or Japanese in UTF-16 has few zeros, but is not valid UTF-8 as text with a stray NUL is.
  const least = Math.min(bytes.length, 4096) / (isUtf8(bytes) ? 8 : 100);
  if (odd > 2 * even && odd > least) return 'utf-16le';
  return even > 2 * odd && even > least ? 'utf-16be' : undefined;
}

function encodingNamed(label: string | undefined): string | undefined {
  try {
    return label && new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

function decodeAs(bytes: Buffer, encoding: string): string {
  // Streaming, for the reason given in `decodeText`. GBK is a part of GB18030, and often a label for it.
  return new TextDecoder(encoding === 'gbk' ? 'gb18030' : encoding).decode(bytes, { stream: true });
}

function fits(bytes: Buffer, encoding: string): boolean {
  return !decodeAs(bytes, encoding).includes('\ufffd');
}

function guess(bytes: Buffer): string {
  // Only the lines that tell: a page's scripts and styles would drown them.
  const telling = bytes
    .toString('latin1')
    .replace(/<[!-~][\t\n\r -;=?-~]{0,500}>/g, ' ')
    .split('\n')
    .filter((line) => /[\x80-\xff]/.test(line))
    .map((line) => line.replace(/([ -~]{40})[ -~]+/g, '$1'))
    .join('\n')
    .slice(0, SAMPLE_BYTES);
  const sample = Buffer.from(telling, 'latin1');
  const asUtf8 = sample.toString().match(/\P{ASCII}/gu) ?? [];
  if (asUtf8.filter((char) => char === '\ufffd').length < asUtf8.length / 4) return 'utf-8';

  // Half of a kana's bytes may be ASCII, which misleads what follows; and nothing else looks like three of them.
  if (fits(sample, 'shift_jis') && /[\u3041-\u30ff]{3}/.test(decodeAs(sample, 'shift_jis')))
    return 'shift_jis';

  const ranked = analyse(sample).flatMap(({ name, confidence }) => {
    const encoding = encodingNamed(name);
    return encoding && !/^utf-|^iso-2022/.test(encoding) ? [{ encoding, confidence }] : [];
  });
  // In Latin scripts an accented letter stands among plain ones. In others, such bytes come in runs.
  const runs = telling.match(/[\x80-\xff]+/g) ?? [];
  const isLatin = runs.filter((run) => run.length > 2).join('').length < runs.join('').length / 3;
  const usable = ranked.filter(
    ({ encoding }) => (isLatin || !LATIN.test(encoding)) && fits(sample, encoding),
  );
  const [best] = usable;
  if (isLatin) {
    const western = usable.find(({ encoding }) => encoding === WESTERN)?.confidence ?? 0;
    const isClear =
      best &&
      best.confidence >= (MULTI_BYTE.includes(best.encoding) ? 50 : 25) &&
      best.confidence > western * 1.5;
    return isClear ? best.encoding : WESTERN;
  }
  if (best && best.confidence > 20) return best.encoding;
  // Too short for statistics: the reading with the most everyday characters wins.
  const scored = MULTI_BYTE.filter((encoding) => fits(sample, encoding))
    .map((encoding) => ({ encoding, score: plausibility(decodeAs(sample, encoding), encoding) }))
    .sort((a, b) => b.score - a.score);
  return scored[0] && scored[0].score > 0.5 ? scored[0].encoding : (best?.encoding ?? WESTERN);
}

/** The share of characters that text in this encoding is usually made of. Kana are a sure sign of Japanese. */
function plausibility(text: string, encoding: string): number {
  const chars = text.match(/\P{ASCII}/gu) ?? [];
  const usual =
    encoding === 'euc-kr' ? /[\uac00-\ud7af\u3000-\u303f]/ : /[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]/;
  const isJapanese = /jis|jp/.test(encoding) && /[\u3041-\u30ff]{2}/.test(text);
  return chars.filter((char) => usual.test(char)).length / chars.length + (isJapanese ? 0.2 : 0);
}
