/** The formats that are a zip of XML files. */
export type PackageFormat = 'docx' | 'pptx' | 'xlsx' | 'epub';

export type ConvertJob =
  | { format: 'pdf' | PackageFormat; bytes: Uint8Array }
  | { format: 'html' | 'csv' | 'captions'; text: string; url?: string };

export interface Conversion {
  markdown: string;
  /** The title from the file's metadata, or from its first slide. */
  title?: string;
  note?: string;
}

/** What a reader gives if its result is still to be turned from HTML into markdown. */
export type HtmlConversion = Omit<Conversion, 'markdown'> & { html: string };

export type WorkerReply = { converted: Conversion } | { fault: string } | { page: number; pages: number };
