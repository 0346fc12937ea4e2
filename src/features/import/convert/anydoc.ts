/* Reads a package with anydoc, a Rust library in WebAssembly, and writes its document model as HTML. */
import fs from 'node:fs';
import path from 'node:path';
import {
  type Block,
  type CellSlot,
  type ConvertErrorCode,
  type Inline,
  initSync,
  toDocument,
} from '@firecrawl/anydoc-wasm';
import { errorMessage, HeedError } from '../../../base/util/errors';
import { pluginDir } from '../../../base/util/plugin';
import { corruptFile } from '../limits';
import { escapeHtml } from './escape';

const STYLE_TAGS = { code: 'code', bold: 'b', italic: 'i', strike: 'del' } as const;

initSync({ module: fs.readFileSync(path.join(pluginDir(), 'dist', 'anydoc.wasm')) });

export function readBlocks(bytes: Buffer, format: 'pptx' | 'epub'): Block[] {
  try {
    return toDocument(bytes, format).blocks;
  } catch (error) {
    if ((error as { code?: ConvertErrorCode }).code !== 'resourceLimit')
      throw corruptFile(errorMessage(error));
    throw new HeedError(
      'too-large',
      `it is too complex: ${errorMessage(error)}. Import the part that you need.`,
    );
  }
}

/** The id of the place that a block marks, if it does nothing else. */
export function anchorOf({ kind, content = [] }: Block): string | undefined {
  return kind === 'paragraph' && content.length === 1 ? content[0]?.anchor : undefined;
}

export function plainText(inlines: Inline[] = []): string {
  return inlines
    .map(({ kind, text, content }) => (kind === 'lineBreak' ? ' ' : (text ?? plainText(content))))
    .join('');
}

export function blocksToHtml(blocks: Block[] = []): string {
  return blocks.map(blockToHtml).join('');
}

function blockToHtml({ kind, level, content, list, table, blocks, text = '' }: Block): string {
  if (list) {
    const tag = list.marker === 'bullet' ? 'ul' : 'ol';
    // An item that begins with a paragraph would be set apart from the list below it.
    const items = list.items.map(
      ({ blocks }) => `<li>${blocksToHtml(blocks).replace(/^<p>(.*?)<\/p>/s, '$1')}</li>`,
    );
    return `<${tag} start="${list.start}">${items.join('')}</${tag}>`;
  }
  if (table)
    return `<table>${table.grid.map((row) => `<tr>${row.map(slotToHtml).join('')}</tr>`).join('')}</table>`;
  if (kind === 'heading') return `<h${level}>${inlinesToHtml(content)}</h${level}>`;
  if (kind === 'blockQuote') return `<blockquote>${blocksToHtml(blocks)}</blockquote>`;
  if (kind === 'codeBlock' || kind === 'math') return `<pre>${escapeHtml(text)}</pre>`;
  return kind === 'rule' ? '<hr>' : `<p>${inlinesToHtml(content)}</p>`;
}

const slotToHtml = ({ cell }: CellSlot): string => `<td>${blocksToHtml(cell?.blocks)}</td>`;

function inlinesToHtml(inlines: Inline[] = []): string {
  return inlines
    .map(inlineToHtml)
    .join('')
    .replace(/<\/(code|b|i|del)><\1>/g, '');
}

function inlineToHtml({ kind, text = '', style, content, target, alt = '' }: Inline): string {
  if (kind === 'lineBreak') return '<br>';
  if (kind === 'image') return `<img alt="${escapeHtml(alt)}">`;
  if (kind === 'math') return `<code>${escapeHtml(text)}</code>`;
  if (target?.kind === 'external')
    return `<a href="${escapeHtml(target.value)}">${inlinesToHtml(content)}</a>`;
  if (target) return innerLinkToHtml(content);
  return Object.entries(STYLE_TAGS).reduce(
    (html, [key, tag]) => (style?.[key as keyof typeof STYLE_TAGS] ? `<${tag}>${html}</${tag}>` : html),
    escapeHtml(text),
  );
}

/** A link within the document loses its target. A footnote's number must not join the figure before it. */
function innerLinkToHtml(content?: Inline[]): string {
  const label = plainText(content);
  if (/^\d+$/.test(label)) return `[${label}]`;
  return /^[¶↑↩]\ufe0e?$/.test(label) ? '' : inlinesToHtml(content);
}
