import zlib from 'node:zlib';
import yauzl from 'yauzl';
import { errorMessage, HeedError, systemCode } from '../../base/util/errors';
import { compareText } from '../../base/util/text';
import { corruptFile, MAX_FILES } from './limits';

export interface ZipMember {
  name: string;
  /** The size that the zip declares. Reading fails as soon as there is more. */
  size: number;
  packedSize: number;
  open(): AsyncIterable<Buffer>;
}

export interface Zip {
  members: ZipMember[];
  close(): void;
}

/** Lists a zip without unpacking it. Nothing in it is ever written to disk under its own name. */
export async function openZip(from: string | Buffer): Promise<Zip> {
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  let zip: yauzl.ZipFile | undefined;
  try {
    const opened = await (typeof from === 'string'
      ? yauzl.openPromise(from, options)
      : yauzl.fromBufferPromise(from, options));
    zip = opened;
    if (opened.entryCount > MAX_FILES)
      throw new HeedError(
        'too-large',
        `it holds more than ${MAX_FILES} files. Unpack it, and import the part that you need.`,
      );
    const members: ZipMember[] = [];
    for await (const entry of opened.eachEntry()) {
      const name = decodeName(entry);
      if (entry.isEncrypted())
        throw new HeedError(
          'invalid-input',
          'it is encrypted. Unpack it with its password, and import the folder.',
        );
      if (name.endsWith('/')) continue;
      const open = (): AsyncIterable<Buffer> => read(opened, entry);
      members.push({ name, size: entry.uncompressedSize, packedSize: entry.compressedSize, open });
    }
    return { members: members.sort((a, b) => compareText(a.name, b.name)), close: () => opened.close() };
  } catch (error) {
    zip?.close();
    throw explainZipError(error);
  }
}

/** Many tools write UTF-8 names without setting the flag that says so. */
function decodeName({ generalPurposeBitFlag, fileNameRaw, extraFields }: yauzl.Entry): string {
  const flag = fileNameRaw.toString().includes('\ufffd') ? generalPurposeBitFlag : 0x800;
  return yauzl.getFileNameLowLevel(flag, fileNameRaw, extraFields, false).replace(/^(?:\.?\/)+/, '');
}

async function* read(zip: yauzl.ZipFile, entry: yauzl.Entry): AsyncGenerator<Buffer> {
  try {
    let checksum = 0;
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      checksum = zlib.crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error('a checksum does not match');
  } catch (error) {
    throw explainZipError(error);
  }
}

function explainZipError(error: unknown): unknown {
  if (error instanceof HeedError || systemCode(error)?.startsWith('E')) return error;
  const message = errorMessage(error);
  if (/too many bytes/.test(message)) return corruptFile('it unpacks to more than it says');
  return corruptFile(/central directory record signature/i.test(message) ? 'its end is missing' : message);
}
