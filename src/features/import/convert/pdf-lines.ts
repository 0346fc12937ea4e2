/** A stretch of text in one font. `y` is its baseline, from the top of the page. */
export interface TextRun {
  text: string;
  x: number;
  y: number;
  width: number;
  size: number;
  isMono: boolean;
  /** Its place in a tagged PDF's structure. */
  mark?: string;
}

/** A part of a line with a wide gap on either side. */
export interface Cell {
  text: string;
  left: number;
  right: number;
}

export interface PdfLine {
  text: string;
  cells: Cell[];
  runs: TextRun[];
  x: number;
  y: number;
  size: number;
  isMono: boolean;
}

export interface PdfPage {
  height: number;
  /** In reading order: lines, and the HTML of what the PDF's tags have already explained. */
  blocks: (PdfLine | string)[];
}

/** Word's bullets are private-use characters of a symbol font. */
export const LIST_MARKER = /^(?:[•◦▪■●○‣∙·*–\-\x7f\uf000-\uf8ff]|(\d{1,3})[.)])(?:\s+|$)/;

export function groupLines(runs: TextRun[]): PdfLine[] {
  const groups: TextRun[][] = [];
  for (const run of runs) {
    const [first] = groups.at(-1) ?? [];
    const isBeside = first && Math.abs(run.y - first.y) <= Math.max(run.size, first.size) * 0.6;
    if (isBeside) groups.at(-1)?.push(run);
    else if (run.text.trim()) groups.push([run]);
  }
  return groups.map(buildLine);
}

function buildLine(all: TextRun[]): PdfLine {
  const cells: Cell[] = [];
  let isSpaced = false;
  for (const { text, x, width, size } of all) {
    const cell = cells.at(-1);
    const gap = cell ? x - cell.right : Number.POSITIVE_INFINITY;
    const isMarker = cells.length === 1 && cell?.text.replace(LIST_MARKER, '') === '' && gap < 3 * size;
    if (text.trim() && cell && (gap < size || isMarker)) {
      cell.text += (isSpaced || gap > size * 0.15 ? ' ' : '') + text;
      cell.right = x + width;
    } else if (text.trim()) {
      cells.push({ text, left: x, right: x + width });
    }
    isSpaced = !text.trim();
  }
  const runs = all.filter(({ text }) => text.trim());
  const main = runs.reduce((a, b) => (b.text.length > a.text.length ? b : a));
  return {
    text: cells.map(({ text }) => text).join(' '),
    cells,
    runs,
    x: cells[0]?.left ?? 0,
    y: main.y,
    size: Math.round(main.size * 2) / 2,
    isMono: runs.every(({ isMono }) => isMono),
  };
}

/** Joins lines into one paragraph, and rejoins a word that was hyphenated across two. */
export function joinLines(lines: { text: string }[]): string {
  return lines
    .map(({ text }) => text.trim())
    .join('\n')
    .replace(
      /(?<=\p{Ll}{2})[-\u00ad]\n(?=\p{Ll}{2})|(?<=[\u3000-\u9fff\uff00-\uffef])\n(?=[\u3000-\u9fff])|(?<=\w-)\n/gu,
      '',
    )
    .replaceAll('\n', ' ');
}
