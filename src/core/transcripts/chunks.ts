import fs from 'node:fs';
import { detectUnicode } from '../../base/util/decode';

const CHUNK_BYTES = 64 * 1024;
/** A larger record is an image or a dump, and is passed over so that memory stays bounded. */
const MAX_RECORD_BYTES = 16 * 1024 * 1024;

/** Reads a file as UTF-8, a chunk at a time. A chunk is valid only until the next is read. */
export function* readChunks(file: string): Generator<Buffer> {
  const fd = fs.openSync(file, 'r');
  try {
    const chunk = Buffer.alloc(CHUNK_BYTES);
    let size = fs.readSync(fd, chunk);
    // PowerShell's `>` writes UTF-16.
    const encoding = detectUnicode(chunk.subarray(0, size));
    const decoder = encoding !== 'utf-8' && new TextDecoder(encoding);
    for (; size > 0; size = fs.readSync(fd, chunk)) {
      const raw = chunk.subarray(0, size);
      const bytes = decoder ? Buffer.from(decoder.decode(raw, { stream: true })) : raw;
      // JSON has a bare carriage return only at the end of a line.
      for (let at = bytes.indexOf(13); at >= 0; at = bytes.indexOf(13, at)) bytes[at] = 10;
      yield bytes;
    }
  } finally {
    fs.closeSync(fd);
  }
}

/** The bytes of a record that began in an earlier chunk. */
export class PartialRecord {
  private parts: Buffer[] = [];
  size = 0;

  add(bytes: Buffer): void {
    this.size += bytes.length;
    if (this.size <= MAX_RECORD_BYTES) this.parts.push(Buffer.from(bytes));
  }

  /** Returns the record so far with `rest` added, or an empty buffer if it is too large. */
  peek(rest: Buffer): Buffer {
    if (this.size > MAX_RECORD_BYTES) return Buffer.alloc(0);
    return this.size > 0 ? Buffer.concat([...this.parts, rest]) : rest;
  }

  /** Returns the same as `peek`, and begins the next record. */
  finish(rest: Buffer = Buffer.alloc(0)): Buffer {
    const whole = this.peek(rest);
    this.parts = [];
    this.size = 0;
    return whole;
  }
}
