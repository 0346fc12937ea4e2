export type ConvertJob =
  { format: 'pdf' | 'docx'; bytes: Uint8Array } | { format: 'html'; text: string; url?: string };

export interface Conversion {
  markdown: string;
  /** The title from the file's metadata. */
  title?: string;
  note?: string;
}

export type WorkerReply = { converted: Conversion } | { fault: string } | { page: number; pages: number };
