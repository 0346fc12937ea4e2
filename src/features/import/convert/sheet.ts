/* Lays out the cells of a spreadsheet or a CSV file as markdown tables. */
import type { PhrasingContent, RootContent, Table } from 'mdast';
import { isSecretValue } from '../../../base/redact/values';
import { sumBy, unique } from '../../../base/util/collections';
import { HeedError } from '../../../base/util/errors';
import { oneLine } from '../../../base/util/text';
import { MAX_CELLS } from '../limits';
import { linkTo } from './html';
import { writeMarkdown } from './write';

export interface SheetCell {
  /** Counted from 1, as a spreadsheet shows it. */
  row: number;
  column: number;
  text: string;
  link?: string;
}

export interface Sheet {
  name?: string;
  cells: SheetCell[];
}

interface Row {
  number: number;
  cells: (SheetCell | undefined)[];
}

/** Search cites a table of up to 2,000 characters whole, and rows of a longer one without their header. */
const TABLE_CHARS = 1_800;
const MAX_TITLE_ROWS = 10;

export function writeSheets(sheets: Sheet[], clean: (text: string) => string): string {
  let size = 0;
  const children = sheets.flatMap(({ name, cells }): RootContent[] => {
    // A secret of several lines is known by those lines, and a cell has to become one.
    const filled = cells
      .map((cell) => ({ ...cell, text: oneLine(cell.text.includes('\n') ? clean(cell.text) : cell.text) }))
      .filter(({ text }) => text);
    const [numbers, columns] = [
      ranks(filled.map(({ row }) => row)),
      ranks(filled.map(({ column }) => column)),
    ];
    size += numbers.size * columns.size;
    refuseAboveMaxCells(size);
    const rows = Array.from(numbers.keys(), (number): Row => ({ number, cells: [] }));
    for (const cell of filled)
      (rows[numbers.get(cell.row) ?? 0] as Row).cells[columns.get(cell.column) ?? 0] = cell;
    return rows.length > 0 ? [...(name ? [heading(2, name)] : []), ...layOut(rows, name ? 3 : 2)] : [];
  });
  return writeMarkdown({ type: 'root', children }, clean);
}

export function refuseAboveMaxCells(count: number): void {
  if (count > MAX_CELLS)
    throw new HeedError(
      'too-large',
      `it has more than the limit of ${MAX_CELLS.toLocaleString('en')} cells. Import the part that you need.`,
    );
}

/** The place of each number among those that occur, which closes up empty rows and columns. */
function ranks(numbers: number[]): Map<number, number> {
  const sorted = unique(numbers).sort((a, b) => a - b);
  return new Map(sorted.map((number, i) => [number, i]));
}

function layOut(rows: Row[], depth: 2 | 3): RootContent[] {
  const start = findHeader(rows);
  const titles = rows.slice(0, start).map(({ cells }): RootContent => {
    const words = cells.flatMap((cell): PhrasingContent[] => [
      { type: 'text', value: ' ' },
      ...content(cell),
    ]);
    return { type: 'paragraph', children: words.slice(1) };
  });
  const header = rows[start] as Row;
  const runs = splitRows(
    header,
    rows.slice(start + 1).map((row) => redactRow(header, row)),
  );
  const tables = runs.flatMap((run) => {
    const [first, last] = [run[0]?.number, run.at(-1)?.number];
    const label = first === last ? `Row ${first}` : `Rows ${first}–${last}`;
    return [...(runs.length > 1 ? [heading(depth, label)] : []), table([header, ...run])];
  });
  return [...titles, ...tables];
}

/** In a table a secret's name stands above it, where the redactor of text does not look. */
function redactRow(header: Row, { number, cells }: Row): Row {
  const redactCell = (cell: SheetCell | undefined, i: number): SheetCell | undefined => {
    const name = header.cells[i]?.text.replace(/(?<=.)\([^()]*\)$/, '') ?? '';
    // A name that makes even a plain word a secret, as `password` does, makes one of `1234` too.
    const isSecret = cell && ['word', cell.text].some((value) => isSecretValue(name, value, false));
    return isSecret ? { ...cell, text: '[redacted secret]', link: undefined } : cell;
  };
  return { number, cells: cells.map(redactCell) };
}

/** A title or a remark above the header is much narrower than the table, or is narrower and stands apart. */
function findHeader(rows: Row[]): number {
  const top = rows.slice(0, MAX_TITLE_ROWS + 1);
  const width = Math.max(...top.map(({ cells }) => cells.length));
  return top.findIndex(({ number, cells: { length } }, i) => {
    const standsApart =
      top[i + 1]?.number !== number + 1 && top[i + 2]?.number === (top[i + 1]?.number ?? 0) + 1;
    return length === width || (length > width / 2 && !standsApart);
  });
}

/** Cuts a long table into runs of rows. Each is longer than the header that is repeated above it. */
function splitRows(header: Row, rows: Row[]): Row[][] {
  const measure = ({ cells }: Row): number =>
    sumBy([...cells], (cell) => (cell?.text.length ?? 0) + (cell?.link?.length ?? 0)) +
    3 * Math.max(cells.length, header.cells.length);
  const headerSize = measure(header) + 4 * header.cells.length;
  const runs: Row[][] = [[]];
  let size = 0;
  for (const row of rows) {
    if (size > headerSize && headerSize + size + measure(row) > TABLE_CHARS) {
      runs.push([]);
      size = 0;
    }
    runs.at(-1)?.push(row);
    size += measure(row);
  }
  return runs;
}

function table(rows: Row[]): Table {
  const length = Math.max(...rows.map(({ cells }) => cells.length));
  return {
    type: 'table',
    children: rows.map(({ cells }) => ({
      type: 'tableRow',
      children: Array.from({ length }, (_, i) => ({ type: 'tableCell', children: content(cells[i]) })),
    })),
  };
}

function content(cell: SheetCell | undefined): PhrasingContent[] {
  if (!cell) return [];
  const children: PhrasingContent[] = [{ type: 'text', value: cell.text }];
  const url = cell.link && URL.canParse(cell.link) && linkTo(cell.link);
  return url && cell.link !== cell.text ? [{ type: 'link', url, children }] : children;
}

function heading(depth: 2 | 3, value: string): RootContent {
  return { type: 'heading', depth, children: [{ type: 'text', value }] };
}
