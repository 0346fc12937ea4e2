import fs from 'node:fs';

const CHUNK_BYTES = 1 << 20;
/** A longer line is an image or a dump, and is passed over so that memory stays bounded. */
const MAX_LINE_BYTES = 16 << 20;

/** The objects in a JSON Lines file, read a piece at a time. Lines that are not whole JSON are skipped. */
export function* readJsonLines(file: string): Generator<object> {
  const fd = fs.openSync(file, 'r');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let parts: Buffer[] = [];
  let held = 0;
  try {
    for (let size = fs.readSync(fd, chunk); size > 0; size = fs.readSync(fd, chunk)) {
      const bytes = chunk.subarray(0, size);
      let start = 0;
      for (let end = bytes.indexOf(10); end >= 0; end = bytes.indexOf(10, start)) {
        const line = bytes.subarray(start, end);
        if (held <= MAX_LINE_BYTES) yield* parseLine(held > 0 ? Buffer.concat([...parts, line]) : line);
        parts = [];
        held = 0;
        start = end + 1;
      }
      held += size - start;
      if (held <= MAX_LINE_BYTES) parts.push(Buffer.from(bytes.subarray(start)));
    }
    if (held > 0 && held <= MAX_LINE_BYTES) yield* parseLine(Buffer.concat(parts));
  } finally {
    fs.closeSync(fd);
  }
}

export function parseLine(line: Buffer): object[] {
  try {
    const value: unknown = JSON.parse(line.toString().trim());
    return value && typeof value === 'object' ? [value] : [];
  } catch {
    return [];
  }
}
