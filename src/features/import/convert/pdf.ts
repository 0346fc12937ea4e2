import { sumBy } from '../../../base/util/collections';
import './pdf-globals';
import fs from 'node:fs';
import path from 'node:path';
import { getDocument, OPS, type PDFPageProxy, Util } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { HeedError } from '../../../base/util/errors';
import { pluginDir } from '../../../base/util/plugin';
import { formatCount } from '../../../base/util/text';
import type { HtmlConversion } from './job';
import { inferLayout } from './pdf-layout';
import type { PdfPage, TextRun } from './pdf-lines';
import { applyTags } from './pdf-tags';

/** A page with an image and fewer characters than this is a scan with a page number or a stamp. */
const MIN_PAGE_TEXT = 30;

const IMAGES = [OPS.paintImageXObject, OPS.paintInlineImageXObject, OPS.paintImageMaskXObject];

class CMaps {
  async fetch({ name }: { name: string }): Promise<object> {
    const file = path.join(pluginDir(), 'dist', 'cmaps', `${path.basename(name)}.bcmap`);
    return { cMapData: new Uint8Array(fs.readFileSync(file)), isCompressed: true };
  }
}

export async function readPdf(
  data: Uint8Array,
  onPage: (done: number, total: number) => void,
): Promise<HtmlConversion> {
  if (!Buffer.from(data.subarray(0, 1024)).includes('%PDF-'))
    throw new HeedError(
      'invalid-input',
      'it is corrupt, or no PDF: it does not begin as one. Get a new copy of it.',
    );
  const task = getDocument({
    data: new Uint8Array(data),
    CMapReaderFactory: CMaps,
    useWorkerFetch: false,
    isEvalSupported: false,
    verbosity: 0,
  });
  try {
    const pdf = await task.promise;
    const pages: PdfPage[] = [];
    const [scanned, damaged]: [number[], number[]] = [[], []];
    for (let number = 1; number <= pdf.numPages; number++) {
      try {
        const page = await pdf.getPage(number);
        const runs = await readTextRuns(page);
        const length = sumBy(runs, ({ text }) => text.trim().length);
        // Finding an image means decoding it, so after one scanned page, any page without text counts as one.
        if (length < MIN_PAGE_TEXT && ((scanned.length > 0 && length === 0) || (await hasImage(page))))
          scanned.push(number);
        const { height } = page.getViewport({ scale: 1 });
        pages.push({ height, blocks: applyTags(runs, await page.getStructTree().catch(() => null)) });
        page.cleanup();
      } catch {
        damaged.push(number);
      }
      onPage(number, pdf.numPages);
    }
    const html = inferLayout(pages);
    if (scanned.length > 0 && (!html || scanned.length === pdf.numPages))
      throw new HeedError(
        'invalid-input',
        'it is a scan: its pages are images, with no text. Run it through OCR first, such as ocrmypdf.',
      );
    if (damaged.length > 0 && !html) throw new Error('none of its pages can be read');
    if (!html)
      throw new HeedError(
        'invalid-input',
        'it has no text: it is blank, corrupt, or a scan that was traced. If it shows text, run it through OCR first.',
      );
    const { info } = await pdf.getMetadata().catch(() => ({ info: {} }));
    const { Title: title } = info as { Title?: unknown };
    const notes = [
      scanned.length > 0 && `${describePages(scanned)} scanned or only pictures; heed does no OCR.`,
      damaged.length > 0 && `${describePages(damaged)} corrupt, and left out.`,
    ];
    const isTitle = typeof title === 'string' && !/^\(?(?:untitled|anonymous)|\.\w{2,4}$/i.test(title);
    return { html, title: isTitle ? title : undefined, note: notes.filter(Boolean).join(' ') || undefined };
  } catch (error) {
    if ((error as Error).name === 'PasswordException' || /encryption/i.test((error as Error).message))
      throw new HeedError(
        'invalid-input',
        'it is encrypted. Save a copy without its password, and import that.',
      );
    throw error;
  } finally {
    await task.destroy();
  }
}

function describePages(pages: number[]): string {
  if (pages.length > 5) return `${formatCount(pages.length, 'page')} are`;
  return pages.length === 1 ? `page ${pages[0]} is` : `pages ${pages.join(', ')} are`;
}

async function hasImage(page: PDFPageProxy): Promise<boolean> {
  return (await page.getOperatorList()).fnArray.some((operator) => IMAGES.includes(operator));
}

async function readTextRuns(page: PDFPageProxy): Promise<TextRun[]> {
  const { items, styles } = await page.getTextContent({ includeMarkedContent: true });
  const { transform } = page.getViewport({ scale: 1 });
  const marks: (string | undefined)[] = [];
  return items.flatMap((item): TextRun[] => {
    if ('type' in item) {
      if (item.type === 'endMarkedContent') marks.pop();
      else marks.push(item.id ?? marks.at(-1));
      return [];
    }
    const [, , c = 0, d = 0, x = 0, y = 0] = Util.transform(transform, item.transform) as number[];
    const isMono = styles[item.fontName]?.fontFamily === 'monospace' && !/[\u2e80-\ud7af]/.test(item.str);
    return item.str
      ? [{ text: item.str, x, y, width: item.width, size: Math.hypot(c, d), isMono, mark: marks.at(-1) }]
      : [];
  });
}
