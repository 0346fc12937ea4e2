import { findFences } from '../../base/util/fences';

/** A longer line of prose is wrapped, since a section never ends inside a line. */
const LONG_LINE = 2_000;

export interface MarkdownLine {
  text: string;
  /** The code fence that is open before this line. */
  fence?: { opening: string; closing: string };
  /** Inside a fence, or one of its two ends. */
  isCode: boolean;
}

export function markCodeLines(markdown: string): MarkdownLine[] {
  const texts = markdown.split('\n');
  const lines = texts.map((text): MarkdownLine => ({ text, isCode: false }));
  for (const { first, last, closing } of findFences(texts)) {
    const fence = { opening: texts[first]?.slice(0, 200) ?? '', closing };
    for (const [i, line] of lines.slice(first, last + 1).entries())
      Object.assign(line, { isCode: true, fence: i > 0 ? fence : undefined });
  }
  return lines;
}

/**
 * Cuts markdown into parts of about `limit` bytes at most: at a heading if it can, else between blocks.
 * A fence or a table that has to be cut goes on in the next part.
 */
export function splitBody(markdown: string, limit: number): string[] {
  const lines = markCodeLines(markdown).flatMap((line) => {
    const isProse = !line.isCode && !line.text.startsWith('|');
    return wrapLine(line.text, isProse ? LONG_LINE : limit >> 3).map((text) => ({ ...line, text }));
  });
  const parts: string[] = [];
  let carried: string[] = [];
  for (let start = 0; start < lines.length; ) {
    const end = endOfPart(lines, start, limit);
    const texts = [...carried, ...lines.slice(start, end).map(({ text }) => text)];
    const next = lines[end];
    carried = next?.fence ? [next.fence.opening] : next?.text.startsWith('|') ? tableHead(texts) : [];
    parts.push([...texts, ...(next?.fence ? [next.fence.closing] : [])].join('\n'));
    start = end;
  }
  return parts.filter((part) => parts.length === 1 || part.trim());
}

function endOfPart(lines: MarkdownLine[], start: number, limit: number): number {
  let heading: number | undefined;
  let gap: number | undefined;
  let bytes = 0;
  for (let i = start; i < lines.length; i++) {
    const { text, fence } = lines[i] as MarkdownLine;
    if (bytes > limit / 2 && !fence) {
      if (/^#{1,6} /.test(text)) heading = i;
      else if (!text.trim()) gap = i;
    }
    bytes += Buffer.byteLength(text) + 1;
    if (bytes > limit && i > start) return heading ?? gap ?? i;
  }
  return lines.length;
}

/** The header of the table that these lines end in. */
function tableHead(texts: string[]): string[] {
  const first = texts.findLastIndex((text) => !text.startsWith('|')) + 1;
  const head = texts.slice(first, first + 2);
  return /^[|:\- ]+$/.test(head[1] ?? '') && head.join('').length < LONG_LINE ? head : [];
}

function wrapLine(text: string, width: number): string[] {
  const pieces: string[] = [];
  let start = 0;
  while (text.length - start > width) {
    const stretch = text.slice(start, start + width);
    // It breaks before a letter, so that the next line does not become a heading or a list.
    const space = /^.* (?=\p{L})/su.exec(stretch)?.[0];
    const piece = space && space.length > width / 2 ? space : stretch.replace(/[\ud800-\udbff]$/, '');
    pieces.push(piece === space ? piece.slice(0, -1) : piece);
    start += piece.length;
  }
  return [...pieces, text.slice(start)];
}
