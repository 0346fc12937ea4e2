/** A longer line of prose is wrapped, since a section never ends inside a line. */
const LONG_LINE = 2_000;

export interface Line {
  text: string;
  /** The line that opened the code fence that is open before this one. */
  fence?: string;
  /** Inside a fence, or one of its two ends. */
  isCode: boolean;
}

const FENCE = /^([ \t]*)(`{3,}(?=[^`]*$)|~{3,})(.*)/;

/** The line that closes what `opening` opened. */
export function closing(opening: string): string {
  return FENCE.exec(opening)?.slice(1, 3).join('') ?? '';
}

/** Markdown's lines, each knowing whether it is code. `unclosed` is the fence that the text ends in. */
export function linesOf(markdown: string): { lines: Line[]; unclosed?: string } {
  let open: string | undefined;
  const lines = markdown.split('\n').map((text): Line => {
    const fence = open;
    const [, , marks, rest] = FENCE.exec(text) ?? [];
    if (marks && !fence) open = text.slice(0, 200);
    else if (fence && marks?.startsWith(closing(fence).trim()) && !rest?.trim()) open = undefined;
    return { text, fence, isCode: Boolean(fence ?? open) };
  });
  return { lines, unclosed: open };
}

/**
 * Cuts markdown into parts of about `limit` bytes at most: at a heading if it can, else between blocks.
 * A fence or a table that has to be cut goes on in the next part.
 */
export function splitBody(markdown: string, limit: number): string[] {
  const lines = linesOf(markdown).lines.flatMap((line) => {
    const isProse = !line.isCode && !line.text.startsWith('|');
    return wrap(line.text, isProse ? LONG_LINE : limit >> 3).map((text) => ({ ...line, text }));
  });
  const parts: string[] = [];
  let carried: string[] = [];
  for (let start = 0; start < lines.length; ) {
    const end = endOfPart(lines, start, limit);
    const texts = [...carried, ...lines.slice(start, end).map(({ text }) => text)];
    const next = lines[end];
    carried = next?.fence ? [next.fence] : next?.text.startsWith('|') ? tableHead(texts) : [];
    parts.push([...texts, ...(next?.fence ? [closing(next.fence)] : [])].join('\n'));
    start = end;
  }
  return parts.filter((part) => parts.length === 1 || part.trim());
}

function endOfPart(lines: Line[], start: number, limit: number): number {
  let heading: number | undefined;
  let gap: number | undefined;
  let bytes = 0;
  for (let i = start; i < lines.length; i++) {
    const { text, fence } = lines[i] as Line;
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

function wrap(text: string, width: number): string[] {
  const pieces: string[] = [];
  let start = 0;
  while (text.length - start > width) {
    const stretch = text.slice(start, start + width);
    // Before a letter, so that the next line does not become a heading or a list.
    const space = /^.* (?=\p{L})/su.exec(stretch)?.[0];
    const piece = space && space.length > width / 2 ? space : stretch.replace(/[\ud800-\udbff]$/, '');
    pieces.push(piece === space ? piece.slice(0, -1) : piece);
    start += piece.length;
  }
  return [...pieces, text.slice(start)];
}
