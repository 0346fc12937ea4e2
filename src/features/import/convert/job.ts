export type Job =
  { format: 'pdf' | 'docx'; bytes: Uint8Array } | { format: 'html'; text: string; url?: string };

export interface Converted {
  markdown: string;
  /** The title from the file's metadata. */
  title?: string;
  note?: string;
}

export type Reply = { converted: Converted } | { fault: string } | { page: number; pages: number };
