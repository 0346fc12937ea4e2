import { text as readText } from 'node:stream/consumers';
import { HeedError } from '../../../base/util/errors';
import type { ZipMember } from '../zip';
import { anchorOf, blocksToHtml, plainText, readBlocks } from './anydoc';
import type { HtmlConversion } from './job';
import { onlyImages, openPackage, repack } from './package';
import { inlineScript } from './superscripts';

/** A book that anyone can read may still scramble its fonts, in one of these two ways. */
const FONT_SCRAMBLING = ['http://www.idpf.org/2008/embedding', 'http://ns.adobe.com/pdf/enc#RC'];

/** Gives the book's title, and then its chapters in reading order. */
export async function readEpub(bytes: Buffer): Promise<HtmlConversion> {
  const members = await openPackage(bytes, 'epub');
  await refuseDrm(members);
  let total = 0;
  const edited = await repack(members, (xml, name) => {
    if (name.endsWith('.opf'))
      total = new Set(xml.replace(/<!--.*?-->/gs, '').match(/\sidref="[^"]*"/g)).size;
    // A table of contents repeats every heading, and would match every search for one.
    return inlineRaisedText(xml).replace(/<nav\b.*?<\/nav>/gs, '');
  });
  const blocks = readBlocks(edited, 'epub');
  const [title, next] = blocks.filter(({ kind }) => kind === 'heading');
  const isRepeated = title === blocks[0] && plainText(title?.content) === plainText(next?.content);
  const html = blocksToHtml(blocks.filter((block) => !(isRepeated && block === next)));
  if (html.includes('<img') && !html.replace(/^<h1>.*?<\/h1>|<[^>]*>/g, '').trim()) throw onlyImages();
  const names = new Set(members.map(({ name }) => name));
  const lost = total - blocks.filter((block) => names.has(anchorOf(block) ?? '')).length;
  return {
    html,
    note: lost > 0 ? `${lost} of the ${total} files of its text could not be read.` : undefined,
  };
}

async function refuseDrm(members: ZipMember[]): Promise<void> {
  const list = members.find(({ name }) => name === 'META-INF/encryption.xml');
  const methods = list
    ? (await readText(list.open())).matchAll(/EncryptionMethod\s+Algorithm=.([^"']+)/g)
    : [];
  if ([...methods].some(([, method = '']) => !FONT_SCRAMBLING.includes(method)))
    throw new HeedError('invalid-input', 'it is encrypted with DRM. Import a copy that has none.');
}

/** anydoc keeps no superscripts or subscripts, and would turn 10⁶ into 106. */
function inlineRaisedText(xhtml: string): string {
  return xhtml.replace(
    /(<(su[pb])\b[^<>/]*>(?:<(?:i|em|b|span)\b[^<>]*>)*)([^<]+)/g,
    (_, start, tag, text) => start + (inlineScript(tag, text) ?? text),
  );
}
