import fs from 'node:fs';
import { toStamp } from '../../base/util/files';
import { hash32 } from '../../base/util/text';

/*
 * A hash table in one file, so that a lookup is two small reads and opening it is one.
 *
 *   header   "HEED", slot count, file length, checksum of the rest         4 × u32
 *   slots    key hash, record offset, record length; linear probing        3 × u32 each
 *   records  key length (u32), key, padding to four bytes, value
 */
export const MAGIC = 0x44454548;
export const HEADER_BYTES = 16;
export const SLOT_BYTES = 12;

export const padToWord = (length: number): number => (length + 3) & ~3;

export class DamagedIndexError extends Error {}

/** What an index is read from: one table, or several that are joined. */
export type Records = Pick<Table, 'json' | 'numbers' | 'close'>;

export class Table {
  private readonly slots: number;

  private constructor(
    private readonly read: (offset: number, length: number) => Uint8Array,
    private readonly size: number,
    readonly close: () => void,
    /** The stamp of the file as it was opened. */
    readonly stamp = 0,
  ) {
    const [magic, slots = 0, length] = this.words(0, HEADER_BYTES);
    if (magic !== MAGIC || length !== size || slots === 0)
      throw new DamagedIndexError('the index is damaged');
    this.slots = slots;
  }

  static open(file: string): Table {
    const fd = fs.openSync(file, 'r');
    const read = (offset: number, length: number): Uint8Array => {
      const bytes = new Uint8Array(length);
      fs.readSync(fd, bytes, 0, length, offset);
      return bytes;
    };
    try {
      const { size, ctimeMs } = fs.fstatSync(fd);
      return new Table(read, size, () => fs.closeSync(fd), toStamp(ctimeMs, size));
    } catch (error) {
      fs.closeSync(fd);
      throw error;
    }
  }

  static from(bytes: Uint8Array): Table {
    return new Table(
      (offset, length) => new Uint8Array(bytes.subarray(offset, offset + length)),
      bytes.length,
      () => {},
    );
  }

  numbers(key: string): Uint32Array {
    const value = this.get(key);
    return value ? new Uint32Array(value.buffer, value.byteOffset, value.length >> 2) : new Uint32Array(0);
  }

  json<T>(key: string): T | undefined {
    const value = this.get(key);
    try {
      return value && JSON.parse(value.toString());
    } catch {
      throw new DamagedIndexError('the index is damaged');
    }
  }

  private get(key: string): Buffer | undefined {
    const hash = hash32(key);
    for (let probe = 0; probe < this.slots; probe++) {
      const slot = this.words(HEADER_BYTES + ((hash + probe) % this.slots) * SLOT_BYTES, SLOT_BYTES);
      const length = slot[2];
      if (!length) return undefined;
      if (slot[0] !== hash) continue;
      const { buffer } = this.bytes(slot[1] ?? 0, length);
      const keyEnd = 4 + (new Uint32Array(buffer, 0, 1)[0] ?? 0);
      if (keyEnd > length) throw new DamagedIndexError('the index is damaged');
      if (Buffer.from(buffer, 4, keyEnd - 4).toString() === key)
        return Buffer.from(buffer, padToWord(keyEnd));
    }
    return undefined;
  }

  private words(offset: number, length: number): Uint32Array {
    return new Uint32Array(this.bytes(offset, length).buffer);
  }

  private bytes(offset: number, length: number): Uint8Array {
    if (length < 4 || offset + length > this.size) throw new DamagedIndexError('the index is damaged');
    return this.read(offset, length);
  }
}
