export const WISDOM_KINDS = ['decision', 'gotcha', 'dead-end', 'insight', 'todo'] as const;
export const KINDS = ['pattern', ...WISDOM_KINDS, 'summary', 'doc'] as const;
export const STATUSES = ['active', 'resolved', 'disputed'] as const;

/** The most targets in `verified`. */
export const MAX_VERIFIED = 20;

export type Kind = (typeof KINDS)[number];

/** Where an entry applies. Each key does so on its own, except that `paths` narrows `when` and `forbid`. */
export interface Scope {
  paths: string[];
  symbols: string[];
  commands: string[];
  errors: string[];
  when: string[];
  forbid: string[];
  always: boolean;
}

/** One piece of knowledge, without its text. */
export interface Entry extends Scope {
  id: string;
  /** One of `KINDS`, unless a later version wrote it. */
  kind: string;
  title: string;
  source: string;
  /** Relative to the work tree when it lies inside, else absolute. */
  file: string;
  /** One of `STATUSES`, `superseded` where that is derived, or whatever else the file says. */
  status: string;
  /** Its author wants it only when asked for, so it is searched and not sent. */
  manual: boolean;
  format: number;
  description: string;
  tags: string[];
  keywords: string[];
  entities: string[];
  languages: string[];
  supersedes: string[];
  related: string[];
  /** `yyyy-mm-dd`, or empty. */
  created: string;
  /** The fingerprint of each file and `path::name` when the entry was last verified. */
  verified?: Record<string, string>;
  /** For a summary: its commit's hash, author date and files. */
  commit: string;
  authored: string;
  files: string[];
  /** For a summary or a draft: the sessions behind it. */
  sessions: string[];
}

/** The part of an entry under one heading. Lines start at 1 and count the frontmatter. */
export interface Section {
  /** Empty for text that comes before any heading. */
  heading: string;
  /** The headings above this one, outermost first. */
  parents: string[];
  text: string;
  startLine: number;
  endLine: number;
}

export function isWisdom(kind: string): boolean {
  return (WISDOM_KINDS as readonly string[]).includes(kind);
}

/** Whether this version knows what the entry means. If not, it is searched, and never injected or rewritten. */
export function isUnderstood({ format, kind, status }: Entry): boolean {
  const statuses: readonly string[] = [...STATUSES, 'superseded'];
  return format === 1 && (KINDS as readonly string[]).includes(kind) && statuses.includes(status);
}

/** How text points at a part of a file. */
export function cite(file: string, lines: Pick<Section, 'startLine' | 'endLine'>): string {
  return `${file}:${lines.startLine}-${lines.endLine}`;
}
