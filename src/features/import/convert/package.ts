import { isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import JSZip from 'jszip';
import { sumBy } from '../../../base/util/collections';
import { HeedError } from '../../../base/util/errors';
import { LIMITS, refuseAbove } from '../limits';
import { openZip, type ZipMember } from '../zip';
import type { PackageFormat } from './job';

/** How Office's older container begins. A file with a password is one of those, not a zip. */
const COMPOUND_FILE = Buffer.from('d0cf11e0a1b11ae1', 'hex');

const MEDIA = /\.(?:png|jpe?g|gif|webp|tiff?|bmp|[ew]mf|mp[34]|m4[av]|mov|wav|[ot]tf|woff2?)$/i;

const PACKAGES: Record<PackageFormat, { folder: string; content: string; older?: string }> = {
  docx: { folder: 'word/', content: 'Word document', older: '.doc' },
  pptx: { folder: 'ppt/', content: 'presentation', older: '.ppt' },
  xlsx: { folder: 'xl/', content: 'workbook', older: '.xls' },
  epub: { folder: 'META-INF/container.xml', content: 'book' },
};

/** The libraries unpack a part whole, so the declared sizes are checked first, and then verified by reading. */
export async function openPackage(bytes: Buffer, format: PackageFormat): Promise<ZipMember[]> {
  const { folder, content, older } = PACKAGES[format];
  const name = format.toUpperCase();
  if (older && bytes.subarray(0, 8).equals(COMPOUND_FILE)) {
    throw new HeedError(
      'invalid-input',
      bytes.includes('EncryptedPackage', 0, 'utf16le')
        ? 'it is encrypted. Save a copy without its password, and import that.'
        : `it is in the old ${older} format. Save it as ${name}.`,
    );
  }
  if (bytes.toString('latin1', 0, 2) !== 'PK')
    throw new HeedError(
      'invalid-input',
      `it is corrupt, or no ${name} file: it does not begin as one. Save it as ${name} again.`,
    );
  const { members } = await openZip(bytes);
  const unpackedSize = sumBy(members, ({ size }) => size);
  refuseAbove(LIMITS.package, unpackedSize, 'it unpacks to');
  if (!members.some((member) => member.name.startsWith(folder)))
    throw new HeedError('invalid-input', `it is a zip, but holds no ${content}. Save it as ${name} again.`);
  for (const member of members) for await (const _ of member.open());
  return members;
}

/** Packs the parts again as `edit` changes them, without the media and fonts that a reader would copy. */
export async function repack(
  members: ZipMember[],
  edit: (xml: string, name: string) => string,
): Promise<Buffer> {
  const zip = new JSZip();
  for (const { name, open } of members.filter((member) => !MEDIA.test(member.name))) {
    const bytes = await buffer(open());
    zip.file(name, isUtf8(bytes) ? Buffer.from(edit(bytes.toString(), name)) : bytes);
  }
  return zip.generateAsync({ type: 'nodebuffer' });
}

export function onlyImages(): HeedError {
  return new HeedError('invalid-input', 'it holds only images, as a scan does. Run it through OCR first.');
}
