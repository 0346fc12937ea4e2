import mammoth from 'mammoth';
import { sumBy } from '../../../base/util/collections';
import { HeedError } from '../../../base/util/errors';
import { LIMITS, refuseAbove } from '../limits';
import { openZip } from '../zip';

/** How Office's older container begins. An encrypted DOCX file is one of those, not a zip. */
const COMPOUND_FILE = Buffer.from('d0cf11e0a1b11ae1', 'hex');

const CODE_STYLES = ['Code', 'Code Block', 'Source Code', 'HTML Preformatted', 'Preformatted Text', 'macro'];
const MONOSPACE = /mono(?!type)|courier|consolas|menlo|monaco|\bcode\b|console/i;

const STYLE_MAP = [
  "p[style-name='Title'] => h1:fresh",
  ...['Quote', 'Intense Quote'].map((style) => `p[style-name='${style}'] => blockquote > p:fresh`),
  ...CODE_STYLES.map((style) => `p[style-name='${style}'] => pre:separator('\\n')`),
  ...['Code', 'HTML Code', 'Verbatim Char', 'Source Text'].map((style) => `r[style-name='${style}'] => code`),
];

/** As much of mammoth's document model as is needed here. */
interface DocxNode {
  type: string;
  children?: DocxNode[];
  value?: string;
  font?: string | null;
  styleName?: string | null;
  numbering?: unknown;
}

export async function readDocx(bytes: Buffer): Promise<{ html: string }> {
  await checkDocx(bytes);
  const { value: html } = await mammoth.convertToHtml(
    { buffer: bytes },
    {
      styleMap: STYLE_MAP,
      includeEmbeddedStyleMap: false,
      convertImage: mammoth.images.imgElement(async () => ({ src: '' })),
      transformDocument: markCodeByFont,
    },
  );
  if (html.includes('<img') && !html.replace(/<[^>]*>/g, '').trim())
    throw new HeedError('invalid-input', 'it holds only images, as a scan does. Run it through OCR first.');
  return { html };
}

/** mammoth unpacks a part whole, so the declared sizes are checked first, and then verified by reading. */
async function checkDocx(bytes: Buffer): Promise<void> {
  if (bytes.subarray(0, 8).equals(COMPOUND_FILE)) {
    throw new HeedError(
      'invalid-input',
      bytes.includes('EncryptedPackage', 0, 'utf16le')
        ? 'it is encrypted. Save a copy without its password, and import that.'
        : 'it is in the old .doc format. Save it as DOCX.',
    );
  }
  if (bytes.toString('latin1', 0, 2) !== 'PK')
    throw new HeedError(
      'invalid-input',
      'it is corrupt, or no DOCX file: it does not begin as one. Save it as DOCX again.',
    );
  const { members } = await openZip(bytes);
  const unpackedSize = sumBy(members, ({ size }) => size);
  refuseAbove(LIMITS.docx, unpackedSize, 'it unpacks to');
  if (!members.some(({ name }) => name.startsWith('word/')))
    throw new HeedError('invalid-input', 'it is a zip, but holds no Word document. Save it as DOCX again.');
  for (const member of members) for await (const _ of member.open());
}

/** Most people mark code by its font, not by a style. */
function markCodeByFont(part: DocxNode): DocxNode {
  const runs = (part.children ?? []).filter(({ children }) => children?.some(({ value }) => value?.trim()));
  const isMonospace = ({ font }: DocxNode): boolean => MONOSPACE.test(font ?? '');
  const isPlain = !part.numbering && !/^(?:heading|title)/i.test(part.styleName ?? '');
  if (part.type === 'paragraph' && isPlain && runs.length > 0 && runs.every(isMonospace))
    return { ...part, styleName: 'Code' };
  if (part.type === 'run') return isMonospace(part) ? { ...part, styleName: 'Code' } : part;
  return { ...part, children: part.children?.map(markCodeByFont) };
}
