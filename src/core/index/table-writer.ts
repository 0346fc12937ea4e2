import { crc32 } from 'node:zlib';
import { hash32 } from '../../base/util/text';
import { HEADER_BYTES, MAGIC, padToWord, SLOT_BYTES } from './table';

/** Lays out the file that `Table` reads. A `Uint32Array` is stored as it is, and anything else as JSON. */
export function writeTable(records: ReadonlyMap<string, unknown>): Buffer {
  const slotCount = records.size * 2 + 1;
  let size = HEADER_BYTES + slotCount * SLOT_BYTES;
  const placed = Array.from(records, ([key, value]) => {
    const content = value instanceof Uint32Array ? value : JSON.stringify(value);
    const valueAt = padToWord(4 + Buffer.byteLength(key));
    const record = { key, content, valueAt, offset: size, length: valueAt + Buffer.byteLength(content) };
    size += padToWord(record.length);
    return record;
  });

  const words = new Uint32Array(size / 4);
  const bytes = Buffer.from(words.buffer);
  const slotAt = (hash: number): number => (HEADER_BYTES + (hash % slotCount) * SLOT_BYTES) / 4;
  for (const { key, content, valueAt, offset, length } of placed) {
    const hash = hash32(key);
    let probe = 0;
    while (words[slotAt(hash + probe) + 2]) probe++;
    words.set([hash, offset, length], slotAt(hash + probe));
    words[offset / 4] = bytes.write(key, offset + 4);
    if (typeof content === 'string') bytes.write(content, offset + valueAt);
    else words.set(content, (offset + valueAt) / 4);
  }
  words.set([MAGIC, slotCount, size, checksum(bytes)]);
  return bytes;
}

/** This needs the whole file, so only the indexer checks it. */
export function isIntact(bytes: Buffer): boolean {
  return bytes.length > HEADER_BYTES && bytes.readUInt32LE(12) === checksum(bytes);
}

function checksum(bytes: Buffer): number {
  return crc32(bytes.subarray(HEADER_BYTES));
}
