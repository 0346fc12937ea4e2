import { convertBinary } from '@borgar/xlsx-convert';
import { format, isDateFormat } from 'numfmt';
import { sumBy } from '../../../base/util/collections';
import { errorMessage, HeedError } from '../../../base/util/errors';
import { formatCount } from '../../../base/util/text';
import { LIMITS, refuseAbove } from '../limits';
import type { Conversion } from './job';
import { openPackage, repack } from './package';
import { type Sheet, type SheetCell, writeSheets } from './sheet';

type Workbook = Awaited<ReturnType<typeof convertBinary>>;
type Worksheet = Workbook['sheets'][number];
type Cell = Worksheet['cells'][string];

/** These built-in formats follow the settings of whoever opens the file, so they are written unambiguously. */
const LOCAL_DATES: Record<string, string> = { 'm/d/yy': 'yyyy-mm-dd', 'm/d/yy h:mm': 'yyyy-mm-dd hh:mm' };
const LAST_ROW = 2 ** 20;
const DAYS_FROM_1900_TO_1904 = 1462;

/** Gives each sheet as it is shown: values in their formats, and nothing that is hidden. */
export async function fromXlsx(bytes: Buffer, clean: (text: string) => string): Promise<Conversion> {
  const members = await openPackage(bytes, 'xlsx');
  const xmlSize = sumBy(members, ({ name, size }) => (name.endsWith('.xml') ? size : 0));
  refuseAbove(LIMITS.workbook, xmlSize, 'its sheets unpack to');
  const edited = await repack(members, asExcelWrites);
  const book = await convertBinary(edited, 'book.xlsx', { cellFormulas: true }).catch((error: unknown) => {
    throw new HeedError(
      'invalid-input',
      `it is corrupt, or of an unusual make: ${errorMessage(error)}. Open it in a spreadsheet program, and save it again.`,
    );
  });
  let [hidden, uncalculated] = [0, 0];
  const sheets = book.sheets.map((sheet): Sheet => {
    const [hiddenRows, hiddenColumns] = [markHidden(sheet.rows), markHidden(sheet.columns)];
    const cells = Object.entries(sheet.cells).flatMap(([address, cell]): SheetCell[] => {
      const { row, column } = parseAddress(address);
      const isHidden = sheet.hidden || hiddenRows[row] || hiddenColumns[column];
      const hasValue = cell.v !== undefined && cell.v !== null;
      if (isHidden && hasValue) hidden++;
      if (!isHidden && !hasValue && cell.f) uncalculated++;
      return isHidden || !hasValue ? [] : [{ row, column, text: showValue(book, cell), link: cell.l }];
    });
    return { name: sheet.name, cells };
  });
  const notes = [
    hidden > 0 && `hidden sheets, rows and columns are left out: ${formatCount(hidden, 'cell')}.`,
    uncalculated > 0 &&
      `the file holds no result for ${formatCount(uncalculated, 'formula')}. Save it from a spreadsheet program to get them.`,
  ];
  return { markdown: writeSheets(sheets, clean), note: notes.filter(Boolean).join(' ') || undefined };
}

/**
 * The reader knows only Excel's way to write these. LibreOffice writes a flag as `true`, and programs that
 * generate reports may choose their own XML prefixes, leave out a cell's address, or give a date as text
 * without a time, which the reader would move into the local time zone.
 */
function asExcelWrites(xml: string): string {
  const [, prefix] = /xmlns:(\w+)="[^"]*\/spreadsheetml\/2006\/main"/.exec(xml) ?? [];
  let row = 0;
  return (prefix ? xml.replace(new RegExp(`(</?)${prefix}:`, 'g'), '$1') : xml)
    .replace(/(<(?:row|col|workbookPr) [^<>]*\b(?:hidden|date1904)=)"true"/g, '$1"1"')
    .replace(/(<sheet [^<>]*?\s)\w+:id=/g, '$1r:id=')
    .replace(/ t="d"[^<>]*><v>\d{4}-\d\d-\d\d(?=<)/g, '$&T00:00:00')
    .replace(/<row\b([^<>]*)>(\s*<c\b(?![^<>]*\sr=))?/g, (tags, attributes, bareCell) => {
      row = Number(/\sr=.(\d+)/.exec(attributes)?.[1] ?? row + 1);
      return bareCell ? `${tags} r="A${row}"` : tags;
    });
}

/** Holds 1 at the number of each row, or column, that is hidden. */
function markHidden(spans: Worksheet['rows'] = []): Uint8Array {
  const marks = new Uint8Array(LAST_ROW + 1);
  for (const { start, end, size } of spans) if (size === 0) marks.fill(1, start, end + 1);
  return marks;
}

function parseAddress(address: string): { row: number; column: number } {
  const letters = address.replace(/\d+$/, '');
  const column = [...letters].reduce((number, letter) => number * 26 + Number.parseInt(letter, 36) - 9, 0);
  return { row: Number(address.slice(letters.length)), column };
}

function showValue({ styles, calculationProperties }: Workbook, { v: value, s: style = 0 }: Cell): string {
  const given = styles?.[style]?.numberFormat ?? 'General';
  if (typeof value === 'string') return value;
  // A spreadsheet shortens a long number to fit its column, but an order number is of use only whole.
  if (Number.isSafeInteger(value) && /^general$/i.test(given)) return String(value);
  // A currency's country does not change the separators in a spreadsheet, though it does in numfmt.
  const pattern = LOCAL_DATES[given] ?? given.replace(/(\[\$[^\]-]+)-[^\]]*/g, '$1');
  const isFrom1904 =
    calculationProperties?.epoch === 1904 && isDateFormat(pattern) && !/\[[hms]+\]/i.test(pattern);
  const serial = isFrom1904 && typeof value === 'number' ? value + DAYS_FROM_1900_TO_1904 : value;
  return format(pattern, serial, { throws: false, invalid: String(value) });
}
