import type { Block } from '@firecrawl/anydoc-wasm';
import { oneLine } from '../../../base/util/text';
import { anchorOf, blocksToHtml, plainText, readBlocks } from './anydoc';
import { escapeHtml } from './escape';
import type { HtmlConversion } from './job';
import { onlyImages, openPackage, repack } from './package';
import { inlineScript } from './superscripts';

const SLIDE_LINK = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships/slide';
const RAISED_RUN = /(<a:rPr [^<>]*\bbaseline="(-?)[1-9](?:(?!<\/?a:r>|<a:rPr).)*?<a:t>)([^<]*)/gs;

/** Gives each slide a heading with its number and title, then its text, then the speaker's notes. */
export async function readPptx(bytes: Buffer): Promise<HtmlConversion> {
  let total: number | undefined;
  const edited = await repack(await openPackage(bytes, 'pptx'), (xml, name) => {
    if (name === 'ppt/presentation.xml') total = xml.split(/<\w+:sldId /).length - 1;
    return inlineRaisedText(linkSlideToItself(xml, name));
  });
  if (total === 0) return { html: '' };
  const slides = splitSlides(readBlocks(edited, 'pptx'));
  const html = slides.map(slideToHtml).join('');
  if (!html.replace(/<h2>Slide \d+<\/h2>|<[^>]*>/g, '').trim() && html.includes('<img')) throw onlyImages();
  const lost = (total ?? 0) - slides.length;
  return {
    html,
    title: slides[0]?.title,
    note: lost > 0 ? `${lost} of its ${total} slides could not be read.` : undefined,
  };
}

/** anydoc marks where a slide begins only if something links to that slide. */
function linkSlideToItself(xml: string, name: string): string {
  const [, slide] = /^ppt\/slides\/_rels\/([\w.-]+)\.rels$/.exec(name) ?? [];
  const link = `<Relationship Id="heed" Type="${SLIDE_LINK}" Target="${slide}"/>`;
  return slide ? xml.replace('</Relationships>', `${link}$&`) : xml;
}

/** anydoc keeps no superscripts or subscripts, and would turn 10⁶ into 106. */
function inlineRaisedText(xml: string): string {
  return xml.replace(
    RAISED_RUN,
    (_, start, isLowered, text) => start + (inlineScript(isLowered ? 'sub' : 'sup', text) ?? text),
  );
}

interface Slide {
  number: string;
  title?: string;
  blocks: Block[];
}

function splitSlides(blocks: Block[]): Slide[] {
  const slides: Slide[] = [];
  for (const block of blocks) {
    const number = anchorOf(block)?.replace('slide-', '');
    if (number || slides.length === 0) slides.push({ number: number ?? '1', blocks: [] });
    const slide = slides.at(-1) as Slide;
    if (block.kind === 'heading' && !slide.title) slide.title = oneLine(plainText(block.content));
    else if (!number) slide.blocks.push(block.kind === 'heading' ? { ...block, level: 3 } : block);
  }
  return slides;
}

/** The only quote that anydoc makes of a slide is its notes. */
function slideToHtml({ number, title, blocks }: Slide): string {
  if (!title && blocks.length === 0) return '';
  const body = blocksToHtml(blocks).replace(/<blockquote>(?:<p>)?/, '<blockquote><p><b>Notes:</b> ');
  return `<h2>Slide ${number}${title ? `: ${escapeHtml(title)}` : ''}</h2>${body}`;
}
