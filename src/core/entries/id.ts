import { createHash, randomBytes } from 'node:crypto';
import type { Entry } from './entry';

const BASE32 = 'abcdefghijklmnopqrstuvwxyz234567';

/** A letter comes first, so that YAML never reads an id as a number. */
function encode(bytes: Uint8Array): string {
  return Array.from(bytes.subarray(0, 12), (byte, i) => BASE32[byte % (i === 0 ? 26 : 32)]).join('');
}

export function newId(): string {
  return encode(randomBytes(12));
}

/** Gives the same id for the same identity, so that work done twice leaves one file. */
export function deriveId(...identity: string[]): string {
  return encode(createHash('sha256').update(identity.join('\0')).digest());
}

/** The id that an entry has in a pack. An entry known only by its path gets one from its title. */
export function portableId({ id, kind, title }: Pick<Entry, 'id' | 'kind' | 'title'>): string {
  return id.includes(':') ? deriveId(kind, title) : id;
}
