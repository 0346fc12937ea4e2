import { PartialRecord, readChunks } from './chunks';
import { asObject, asObjects, type Json } from './values';

/** The members that hold a whole conversation: its list of turns, or Copilot Chat's snapshot around that. */
const LONG_MEMBER = /^\s*(?:"(messages|requests)"\s*:\s*\[|"v"\s*:\s*\{)$/;
const MAX_KEY_BYTES = 200;
const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN, CLOSE] = Buffer.from('"\\,[]{}');

/**
 * Reads the first JSON object of a file a member at a time, and a conversation a turn at a time: `{id: 1}`,
 * `{messages: []}`, `{messages: [first]}`, `{messages: [second]}`. So a large file needs little memory, and
 * one that is cut short still gives its whole turns.
 */
export function* streamDocument(file: string): Generator<Json> {
  const piece = new PartialRecord();
  /** The values being split up, outermost first: a list's key, or undefined for an object. */
  const entered: (string | undefined)[] = [];
  const scanner = new Scanner();
  let depth = 0;
  for (const bytes of readChunks(file)) {
    let start = 0;
    for (let at = scanner.next(bytes, 0); at >= 0; at = scanner.next(bytes, at + 1)) {
      const byte = bytes[at];
      if (byte === OPEN || byte === OPEN_LIST) {
        if (depth++ > entered.length) continue;
        const isShort = piece.size + at - start < MAX_KEY_BYTES;
        const long = isShort && LONG_MEMBER.exec(piece.peek(bytes.subarray(start, at + 1)).toString());
        if (!long && entered.length > 0) continue;
        const list = long ? long[1] : undefined;
        entered.push(list);
        piece.finish();
        start = at + 1;
        if (list) yield { [list]: [] };
      } else if (depth > 0) {
        if (depth === entered.length) {
          const text = piece.finish(bytes.subarray(start, at)).toString();
          const list = entered.at(-1);
          yield list ? { [list]: /^\s*\{/.test(text) ? [asObject(text)] : [] } : asObject(`{${text}}`);
          start = at + 1;
          if (byte !== COMMA) entered.pop();
        }
        if (byte !== COMMA && --depth === 0) return;
      }
    }
    piece.add(bytes.subarray(start));
  }
}

/** The members of a file's first object, up to the first turn of its conversation. */
export function readOpening(file: string): Json {
  const opening: Json = {};
  for (const member of streamDocument(file)) {
    Object.assign(opening, member);
    if (asObjects(member.messages ?? member.requests).length > 0) break;
  }
  return opening;
}

/** Finds the brackets and commas that are not inside a string, which may span chunks. */
class Scanner {
  private inString = false;
  private escaped = false;

  next(bytes: Buffer, from: number): number {
    for (let at = from; at < bytes.length; at++) {
      const byte = bytes[at];
      if (this.escaped) this.escaped = false;
      else if (byte === QUOTE) this.inString = !this.inString;
      else if (this.inString) this.escaped = byte === BACKSLASH;
      else if (byte === COMMA || byte === OPEN || byte === CLOSE || byte === OPEN_LIST || byte === CLOSE_LIST)
        return at;
    }
    return -1;
  }
}
