import { detectAll } from './charset';

/** Encodings by the detector's name, each with the name that `TextDecoder` and people know it by. */
type Encodings = Record<string, string>;

const UNICODE: Encodings = {
  ascii: 'utf-8',
  'utf-8': 'utf-8',
  'utf-8-sig': 'utf-8',
  'utf-16': 'utf-16le',
  'utf-16-le': 'utf-16le',
  'utf-16-be': 'utf-16be',
};

const WESTERN: Encodings = { cp1252: 'windows-1252' };

const EAST_ASIAN: Encodings = {
  cp932: 'shift_jis',
  euc_jis_2004: 'euc-jp',
  gb18030: 'gb18030',
  big5hkscs: 'big5',
  cp949: 'euc-kr',
};

const REGIONAL: Encodings = {
  iso2022_jp_2: 'iso-2022-jp',
  cp874: 'windows-874',
  cp1250: 'windows-1250',
  cp1251: 'windows-1251',
  cp1253: 'windows-1253',
  cp1254: 'windows-1254',
  cp1255: 'windows-1255',
  cp1256: 'windows-1256',
  cp1257: 'windows-1257',
  'iso8859-2': 'iso-8859-2',
  'iso8859-5': 'iso-8859-5',
  'iso8859-6': 'iso-8859-6',
  'iso8859-7': 'iso-8859-7',
  'koi8-r': 'koi8-r',
};

/** The detector ranks by chance on a short text, so a `possible` encoding needs some confidence. */
interface Candidates {
  likely: Encodings[];
  possible: Encodings[];
}

const PROJECT_ENCODINGS: Candidates = { likely: [UNICODE, WESTERN], possible: [EAST_ASIAN] };
/** More are tried for an import, where the person sees the guess and can correct it. */
export const IMPORT_ENCODINGS: Candidates = { likely: [UNICODE, WESTERN, EAST_ASIAN], possible: [REGIONAL] };

const MIN_CONFIDENCE = 0.12;
const START_BYTES = 4096;

/** The only caller of the detector. Bytes that fit no encoding are taken for damaged UTF-8. */
export function detectEncoding(bytes: Uint8Array, { likely, possible } = PROJECT_ENCODINGS): string {
  const names: Encodings = Object.assign({}, ...likely, ...possible);
  const best = detectAll(bytes, {
    includeEncodings: Object.keys(names),
    noMatchEncoding: 'utf-8',
    maxBytes: bytes.length + 1,
    compatNames: false,
    ignoreThreshold: true,
  }).find(
    ({ encoding, confidence }) =>
      confidence >= MIN_CONFIDENCE || likely.some((group) => String(encoding) in group),
  );
  const name = names[String(best?.encoding)] ?? 'utf-8';
  if (!name.startsWith('utf-16')) return name;
  return readByteOrder(bytes) ?? (Buffer.from(bytes).includes('\0\0') ? 'utf-8' : name);
}

/**
 * The detector gives both byte order marks one name. Without a mark it takes JSON for byte-swapped Chinese, and
 * the zero bytes of a binary file for UTF-16, so a mark or Latin letters at the start outrank it.
 */
function readByteOrder([first, second, third, fourth]: Uint8Array): string | undefined {
  if ((first === 0xfe && second === 0xff) || (first === 0 && third === 0)) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || (second === 0 && fourth === 0) ? 'utf-16le' : undefined;
}

/** Tells UTF-8 from the two UTF-16s by the start of a file. JSON is never in another encoding. */
export function detectUnicode(start: Uint8Array): string {
  return detectEncoding(start.subarray(0, START_BYTES), { likely: [UNICODE], possible: [] });
}

/** A person's file as text with `\n` line ends, however their editor saved it. Undefined if it is binary. */
export function decodeText(bytes: Uint8Array, encoding = detectEncoding(bytes)): string | undefined {
  const text = decodeAs(bytes, encoding);
  return text.includes('\0') ? undefined : normaliseText(text);
}

export function decodeAs(bytes: Uint8Array, encoding: string): string {
  // Streaming avoids a shortcut in some Node versions that reads Windows-1252 as plain Latin-1.
  return new TextDecoder(encoding).decode(bytes, { stream: encoding === 'windows-1252' });
}

/** Removes leading byte order marks, and turns every line end into `\n`. */
export function normaliseText(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r+\n|\r/g, '\n');
}

/** Returns a warning if a file's text may have been decoded wrongly, and undefined for valid Unicode. */
export function describeEncodingDoubt(bytes: Uint8Array, encoding: string): string | undefined {
  if (encoding.startsWith('utf-16') || process.getBuiltinModule('node:buffer').isUtf8(bytes))
    return undefined;
  return encoding === 'utf-8'
    ? 'some of its bytes are not UTF-8, and stand as \ufffd'
    : `read as ${encoding}`;
}
