import { HeedError } from '../../base/util/errors';

const MB = 1024 * 1024;

/** docs/import.md lists these limits too. */
export const LIMITS = {
  /** A PDF, DOCX, PPTX, XLSX or EPUB file, or what a URL sends. */
  document: 50 * MB,
  /** Markdown, text, HTML, CSV and captions; one conversation; the text that comes of any document. */
  text: 20 * MB,
  /** All that a DOCX, PPTX, XLSX or EPUB file unpacks to. */
  package: 200 * MB,
  /** The XML of an XLSX file, all of which is held as a tree. */
  workbook: 20 * MB,
  jsonl: 256 * MB,
  /** One JSON file of a chat export. It is streamed. */
  chats: 1024 * MB,
  /** One conversation in it, with its branches and tool results. */
  record: 100 * MB,
  /** All that is read from one zip. */
  zip: 2048 * MB,
  /** A zip of chats inside another. It is held in memory. */
  innerZip: 256 * MB,
  /** What one conversion may add to the process. */
  memory: 1536 * MB,
};

export const MAX_FILES = 100_000;
/** The cells of all the tables that come of one XLSX or CSV file. */
export const MAX_CELLS = 250_000;
/** The longest that a server, or the conversion of a file or of one page of a PDF, may take. */
export const TIME_LIMIT_MS = 60_000;

export function formatSize(bytes: number): string {
  const [size, unit] = bytes >= 1024 * MB ? [bytes / 1024 / MB, 'GB'] : [bytes / MB, 'MB'];
  return `${Math.ceil(size * 10) / 10} ${unit}`;
}

export function corruptFile(cause: string): HeedError {
  return new HeedError('invalid-input', `it is corrupt: ${cause}. Get a new copy of it.`);
}

export function refuseAbove(limit: number, bytes: number, verb = 'it is'): void {
  if (bytes > limit)
    throw new HeedError(
      'too-large',
      `${verb} ${formatSize(bytes)}, and the limit is ${formatSize(limit)}. Import the part that you need.`,
    );
}
