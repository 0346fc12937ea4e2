import mammoth from 'mammoth';
import type { HtmlConversion } from './job';
import { onlyImages, openPackage } from './package';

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

export async function readDocx(bytes: Buffer): Promise<HtmlConversion> {
  await openPackage(bytes, 'docx');
  const { value: html } = await mammoth.convertToHtml(
    { buffer: bytes },
    {
      styleMap: STYLE_MAP,
      includeEmbeddedStyleMap: false,
      convertImage: mammoth.images.imgElement(async () => ({ src: '' })),
      transformDocument: markCodeByFont,
    },
  );
  if (html.includes('<img') && !html.replace(/<[^>]*>/g, '').trim()) throw onlyImages();
  return { html };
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
