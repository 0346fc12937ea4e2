/* This folder defines entries and their sections, and reads and writes them as markdown with frontmatter. */
import type { ScopeLists } from './scope-keys';
import { mapScopeKeys } from './scope-keys';
import type { SourceName } from './source-traits';
import { isUnconfirmed, sourceTraits } from './source-traits';

export const WISDOM_KINDS = ['decision', 'gotcha', 'dead-end', 'insight', 'todo'] as const;
export const KINDS = ['pattern', ...WISDOM_KINDS, 'summary', 'doc'] as const;
export const STATUSES = ['active', 'resolved', 'disputed'] as const;

export const MAX_VERIFIED = 20;
/** A scoped entry up to this long is sent whole. */
export const SHORT_ENTRY_CHARS = 1_200;

/** In `commands`, this stands for every command. */
export const ANY_COMMAND = '*';

export type EntryKind = (typeof KINDS)[number];

/** One piece of knowledge, without its text. */
export interface Entry extends ScopeLists {
  always: boolean;
  /** A violation is refused every time, and not just held once. */
  block?: true;
  /** A change to its `paths` must also touch a file that matches one of these. */
  requires?: string[];
  /** Text that its expressions must match, and text that they must let pass. */
  examples?: Examples;
  id: string;
  /** One of `KINDS`, unless a later version wrote it. */
  kind: string;
  title: string;
  source: SourceName;
  /** Relative to the work tree if it lies inside, else absolute. Empty if the entry lives in a commit. */
  file: string;
  /** The name of the pack that it comes from. */
  pack?: string;
  /** One of `STATUSES`, `superseded` or `muted` where that is derived, or whatever else the file says. */
  status: string;
  /** It is searched but not sent: its author turned it off, or wants it only in reviews or on request. */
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
  /** A summary's commit hash, author date and files. An entry that lives in a commit has the first two. */
  commit: string;
  authored: string;
  files: string[];
  /** For a summary or a draft: the sessions behind it. */
  sessions: string[];
  /** For wisdom: the id of the summary of the commit that taught it. */
  summary?: string;
  /** For a summary: the rest of what it says about its commit. */
  work?: WorkFacts;
  /** For a checklist's line: the checklist, the id that the line has in every clone, and its weight. */
  line?: { checklist: string; id: string; weight: number };
  /** For a trailer: its commit's `Lore-id`, and whether it was exported from an entry with the same id. */
  alias?: string;
  exported?: boolean;
}

export interface WorkFacts {
  patch: string;
  branch: string;
  agent: string;
  model: string;
  subagents: number;
  tokens: { input: number; output: number; cached: number };
  /** How many lines the commit added outside generated files, and how many of them an agent wrote. */
  lines: { added: number; agent: number };
  attribution: FileAttribution[];
}

/** Who wrote the lines that a commit added to one file. Lines are ranges such as `1-4,9`. */
export interface FileAttribution {
  file: string;
  renamedFrom?: string;
  change?: 'deleted' | 'binary';
  added?: string;
  /** Lines by `agent/model`. Any other line was written by a person, or its author is unknown. */
  by?: Record<string, string>;
  /** A short hash of each of the first added lines, by which they are recognised after a squash. */
  marks?: string;
}

/** An entry with no file, no scope and no links. */
export function blankEntry(id: string, kind: string, title: string, source: SourceName): Entry {
  const scope = { ...mapScopeKeys((): string[] => []), always: false };
  const lists = {
    tags: [],
    keywords: [],
    entities: [],
    languages: [],
    supersedes: [],
    related: [],
    files: [],
    sessions: [],
  };
  const texts = { file: '', description: '', created: '', commit: '', authored: '' };
  return {
    id,
    kind,
    title,
    source,
    status: 'active',
    manual: false,
    format: 1,
    ...scope,
    ...lists,
    ...texts,
  };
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

/** A glob that matches every file does not count as a scope. */
export function isCatchAll(glob: string): boolean {
  return /^(?:\.?\/)?(?:\*\*\/)*(?:\*\*?|\*\.\*)$/.test(glob);
}

/** Whether this version knows what the entry means. If not, it is searched but never sent or rewritten. */
export function isUnderstood({ format, kind, status }: Entry): boolean {
  const statuses: readonly string[] = [...STATUSES, 'superseded'];
  return format === 1 && (KINDS as readonly string[]).includes(kind) && statuses.includes(status);
}

/** Patterns and wisdom are sent. Summaries and docs are only searched. */
export function isSendableKind(kind: string): boolean {
  return kind === 'pattern' || isWisdom(kind);
}

/** Whether an entry is neither retired nor waiting to be confirmed, whatever its kind. */
export function isCurrent(entry: Pick<Entry, 'status' | 'source'>): boolean {
  return entry.status === 'active' && !isUnconfirmed(entry);
}

/** Whether an entry says how things are done today. Only these are sent, exported, checked and linted. */
export function isInForce(entry: Entry): boolean {
  return isSendableKind(entry.kind) && entry.status === 'active' && !entry.manual && isUnderstood(entry);
}

/** Whether an entry is in force, and has been through review as far as its source can show. */
export function isBinding(entry: Entry): boolean {
  return isInForce(entry) && !sourceTraits(entry).isUnreviewed;
}

/** Formats a reference to an entry, or to some of its lines. */
export function citeEntry(
  { file, commit = '' }: { file: string | null; commit?: string },
  lines?: Pick<Section, 'startLine' | 'endLine'>,
): string {
  if (!file) return `commit ${commit.slice(0, 7)}`;
  return lines ? `${file}:${lines.startLine}-${lines.endLine}` : file;
}

export interface Examples {
  match?: string[];
  pass?: string[];
}
