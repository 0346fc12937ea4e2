import { detectUnicode } from './decode';

/** A person's file as text to change. Encoding that text unchanged gives back every byte. */
export interface EditableText {
  /** The text has no byte order mark, and keeps the file's own line ends. */
  text: string;
  encode: (text: string) => Buffer;
  /** The file is not Unicode. Each character stands for one byte, so only ASCII can be added. */
  isLegacy: boolean;
}

export function decodeForEditing(bytes: Buffer): EditableText {
  const unicode = detectUnicode(bytes);
  const wide = bytes.length % 2 === 0 && unicode !== 'utf-8' ? unicode : undefined;
  const isLegacy = !wide && !Buffer.from(bytes.toString()).equals(bytes);
  const encoding = wide ? 'utf16le' : isLegacy ? 'latin1' : 'utf8';
  const ordered = (buffer: Buffer): Buffer => (wide === 'utf-16be' ? Buffer.from(buffer).swap16() : buffer);
  const whole = ordered(bytes).toString(encoding);
  const mark = /^\uFEFF*/.exec(whole)?.[0] ?? '';
  return {
    text: whole.slice(mark.length),
    encode: (text) => ordered(Buffer.from(mark + text, encoding)),
    isLegacy,
  };
}

export const detectEol = (text: string): string => (text.includes('\r\n') ? '\r\n' : '\n');
