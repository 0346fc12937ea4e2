import { addTo } from '../../../base/util/collections';
import { escapeHtml } from './escape';
import { type Cell, joinLines, LIST_MARKER, type PdfLine, type PdfPage } from './pdf-lines';

/** A block of HTML, and how many lines it took. */
type HtmlBlock = [html: string, lines: number] | undefined;

/** A PDF only says where letters go. This infers headings, lists, tables and code by size, font and place. */
export function inferLayout(pages: PdfPage[]): string {
  const lines = pages.flatMap(({ blocks }) => blocks.filter(isLine));
  const weights = new Map<number, number>();
  for (const { size, text, isMono } of lines)
    weights.set(size, (weights.get(size) ?? 0) + text.length * (isMono ? 0.1 : 1));
  const body = [...weights].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
  const hasTaggedHeadings = pages.some(({ blocks }) =>
    blocks.some((block) => !isLine(block) && /^<h\d/.test(block)),
  );
  const headings = hasTaggedHeadings ? [] : [...weights.keys()].filter((size) => size >= body * 1.12);
  headings.sort((a, b) => b - a);
  const running = findRunningLines(pages, body);

  const html: string[] = [];
  for (const { blocks } of pages) {
    let stretch: PdfLine[] = [];
    for (const block of [...blocks, '']) {
      if (!isLine(block)) {
        html.push(...toHtmlBlocks(stretch, headings), block);
        stretch = [];
      } else if (!running.has(block)) stretch.push(block);
    }
  }
  // A list, a code listing or a sentence may continue on the next page.
  return html
    .join('')
    .replace(/<\/ul><ul>/g, '')
    .replace(/<\/ol><ol start="(?!1")\d+">/g, '')
    .replaceAll('</pre><pre>', '\n')
    .replace(/(?<=[\p{Ll},])<\/p><p>(?=\p{Ll})/gu, ' ');
}

function isLine(block: PdfLine | string): block is PdfLine {
  return typeof block !== 'string';
}

/** Page numbers, and headers and footers that come back on page after page. */
function findRunningLines(pages: PdfPage[], body: number): Set<PdfLine> {
  const byLook = new Map<string, PdfLine[]>();
  for (const { height, blocks } of pages) {
    const lines = blocks.filter(isLine).sort((a, b) => a.y - b.y);
    const [top, next] = lines;
    const [bottom, previous] = lines.toReversed();
    const standsApart = (line: PdfLine, other?: PdfLine): boolean =>
      !other || Math.abs(line.y - other.y) > line.size * 1.8;
    const edges = [
      top && top.y < height * 0.12 && standsApart(top, next) ? [top] : [],
      bottom && bottom.y > height * 0.88 && standsApart(bottom, previous) ? [bottom] : [],
    ];
    for (const line of edges.flat().filter(({ size }) => size <= body * 1.11)) {
      addTo(byLook, `${Math.round(line.y / 4)} ${line.text.replace(/\d+/g, '0')}`, line);
    }
  }
  return new Set(
    [...byLook].flatMap(([look, lines]) =>
      lines.length >= (/ .*0/.test(look) && pages.length > 3 ? 2 : 3) || /^\d+ 0$/.test(look) ? lines : [],
    ),
  );
}

/** `headings` are the sizes of the document's headings, largest first. */
function toHtmlBlocks(lines: PdfLine[], headings: number[]): string[] {
  const blocks: string[] = [];
  for (let i = 0; i < lines.length; ) {
    const rest = lines.slice(i) as [PdfLine, ...PdfLine[]];
    const [html, taken] = takeHeading(rest, headings) ?? takeCode(rest) ?? takeTable(rest) ?? takeProse(rest);
    blocks.push(html);
    i += taken;
  }
  return blocks;
}

/** Takes the first line, and then each line for as long as it belongs with the one before. */
function takeWhile(
  lines: PdfLine[],
  belongs: (line: PdfLine, before: PdfLine, i: number) => boolean,
): PdfLine[] {
  const end = lines.findIndex((line, i) => i > 0 && !belongs(line, lines[i - 1] as PdfLine, i));
  return end < 0 ? lines : lines.slice(0, end);
}

function follows(line: PdfLine, before: PdfLine, spacing: number): boolean {
  return line.y > before.y && line.y - before.y <= line.size * spacing;
}

function takeHeading(lines: [PdfLine, ...PdfLine[]], headings: number[]): HtmlBlock {
  const [{ size }] = lines;
  const level = headings.indexOf(size) + 1;
  const taken = takeWhile(lines, (line, before) => line.size === size && follows(line, before, 1.4));
  const text = joinLines(taken);
  // Dots lead to the page numbers of a table of contents.
  if (level === 0 || text.length > 200 || !/\p{L}/u.test(text) || /(?:\. ?){4}/.test(text)) return undefined;
  const tag = `h${Math.min(level, 6)}`;
  return [`<${tag}>${escapeHtml(text)}</${tag}>`, taken.length];
}

function takeCode(lines: [PdfLine, ...PdfLine[]]): HtmlBlock {
  if (!lines[0].isMono) return undefined;
  const taken = takeWhile(lines, (line) => line.isMono);
  const left = Math.min(...taken.map(({ x }) => x));
  const texts = taken.map((line, i) => {
    const before = taken[i - 1];
    let [text, end] = [before && !follows(line, before, 1.9) ? '\n' : '', left];
    for (const run of line.runs) {
      const spaces = Math.round((run.x - end) / (run.width / run.text.length || run.size));
      text += ' '.repeat(Math.max(0, Math.min(spaces || 0, 200))) + run.text;
      end = run.x + run.width;
    }
    return text;
  });
  return [`<pre>${escapeHtml(texts.join('\n'))}</pre>`, taken.length];
}

/** Takes a table: lines whose cells each lie under one cell of the first line. */
function takeTable(lines: [PdfLine, ...PdfLine[]]): HtmlBlock {
  const [{ cells: head, size }] = lines;
  if (head.length < 2) return undefined;
  const columnOf = (cell: Cell): number => {
    const under = head.filter(({ left, right }) => cell.left < right + 2 && cell.right > left - 2);
    return under.length === 1 ? head.indexOf(under[0] as Cell) : -1;
  };
  const rows = [head.map(({ text }) => [{ text }])];
  const taken = takeWhile(lines, (line, before) => {
    const places = line.cells.map(columnOf);
    const isClose = follows(line, before, 1.35);
    const isAlone = places.length === 1 && places[0] === 0;
    if (places.includes(-1) || !follows(line, before, 3.5) || line.size > size * 1.1 || (isAlone && !isClose))
      return false;
    // A cell that wraps leaves the first column empty.
    if ((places[0] === 0 && !isAlone) || !isClose) rows.push(head.map(() => []));
    for (const [i, cell] of line.cells.entries()) rows.at(-1)?.[places[i] as number]?.push(cell);
    return true;
  });
  if (rows.length < 2) return undefined;
  const html = rows.map(
    (row) => `<tr>${row.map((cell) => `<td>${escapeHtml(joinLines(cell))}</td>`).join('')}</tr>`,
  );
  return [`<table>${html.join('')}</table>`, taken.length];
}

/** A paragraph, or one item of a list. */
function takeProse(lines: [PdfLine, ...PdfLine[]]): NonNullable<HtmlBlock> {
  const [first] = lines;
  const marker = LIST_MARKER.exec(first.text);
  const right = Math.max(...lines.map(({ cells }) => cells.at(-1)?.right ?? 0));
  const taken = takeWhile(lines, (line, before, i) => {
    // Had the paragraph gone on, this line's first word would have fitted on the one before.
    const endedEarly = (before.cells.at(-1)?.right ?? 0) < right - (right - before.x) / 3;
    return (
      follows(line, before, 1.7) &&
      Math.abs(line.size - first.size) <= 1 &&
      !LIST_MARKER.test(line.text) &&
      !endedEarly &&
      !(line.isMono && /[.:]$/.test(before.text)) &&
      !takeTable(lines.slice(i) as [PdfLine, ...PdfLine[]])
    );
  });
  const text = escapeHtml(joinLines(taken));
  if (!marker) return [`<p>${text}</p>`, taken.length];
  const item = `<li>${text.replace(LIST_MARKER, '')}</li>`;
  return [marker[1] ? `<ol start="${marker[1]}">${item}</ol>` : `<ul>${item}</ul>`, taken.length];
}
