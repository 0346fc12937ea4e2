import Papa from 'papaparse';
import { sumBy } from '../../../base/util/collections';
import { HeedError } from '../../../base/util/errors';
import type { Conversion } from './job';
import { refuseAboveMaxCells, writeSheets } from './sheet';

const DELIMITERS = ['\t', ';', ',', '|'];

/** Every value stays the text that it is: no date or number is interpreted. */
export function fromCsv(given: string, clean: (text: string) => string): Conversion {
  // Excel takes this first line for the name of the delimiter.
  const [hint = '', named] = /^"?sep=(.)"?\n/i.exec(given) ?? [];
  const text = given.slice(hint.length);
  const { data, errors } = Papa.parse<string[]>(text, { delimiter: named ?? chooseDelimiter(text) });
  const [fault] = errors.filter(({ type }) => type === 'Quotes');
  if (fault) {
    const line = given.slice(0, hint.length + (fault.index ?? 0)).split('\n').length;
    throw new HeedError(
      'invalid-input',
      `it is corrupt: the quoted value that begins on line ${line} does not end at a quote. Close it, and write a quote inside it as "".`,
    );
  }
  refuseAboveMaxCells(sumBy(data, (values) => values.filter(Boolean).length));
  const cells = data.flatMap((values, i) =>
    values.flatMap((text, column) => (text ? { row: i + 1, column, text } : [])),
  );
  return { markdown: writeSheets([{ cells }], clean) };
}

/**
 * Takes the delimiter that gives the most rows one width. Papa's own guess goes by the average width, so a
 * title above two columns misleads it.
 */
function chooseDelimiter(text: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const { data } = Papa.parse<string[]>(text.slice(0, 100_000), {
      delimiter,
      preview: 50,
      skipEmptyLines: true,
    });
    const widths = data.map(({ length }) => length);
    const counts = widths.map((width) => (width > 1 ? widths.filter((other) => other === width).length : 0));
    return Math.max(0, ...counts);
  });
  const best = Math.max(...scores);
  return (best > 0 && DELIMITERS[scores.indexOf(best)]) || ',';
}
