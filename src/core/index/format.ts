import type { Settings } from '../../base/config/settings';
import type { Problem } from '../../base/util/problem';
import type { Entry, Section } from '../entries/entry';
import type { ContentRule, LineRule, PathRule } from '../scope/rules';
import type { MovedTargets } from '../staleness/citation';

/** The keys of the index's table. Entries and sections are known by their numbers. */
export const KEY = {
  meta: 'meta',
  overview: 'overview',
  problems: 'problems',
  /** The files and symbols that entries cite. */
  cited: 'cited',
  /** Anchors are many and seldom needed, so they are kept out of `meta`. */
  anchors: 'anchors',
  /** For each entry its first section, and then the number of sections. */
  starts: 'starts',
  /** For each section: its entry, and the first section that says nearly the same. */
  owners: 'owners',
  families: 'families',
  /** For each entry: its `TRAIT` bits, the languages it is limited to, and those its examples are in. */
  traits: 'traits',
  summaries: 'summaries',
  /** The names of all that entries and commits supersede. */
  retired: 'retired',
  /** What the index was built from, by content, so that a new worktree can borrow it. */
  contents: 'contents',
  /** The files that a shard of summaries leaves out, as they are of another kind. */
  misfiled: 'misfiled',
  /** The entries that one commit taught, by its summary's id or its `Lore-id`. */
  learned: (name: string): string => `l:${name}`,
  /** The entries in a commit's message and note, if the index has them all. */
  stated: (sha: string): string => `m:${sha}`,
  errors: 'errors',
  content: 'content',
  lines: 'lines',
  entry: (entry: number): string => `e:${entry}`,
  section: (section: number): string => `s:${section}`,
  /** An entry's number, by its id or its file. */
  id: (id: string): string => `i:${id}`,
  /** How many sections hold a term, their postings, and then their entries' postings. */
  term: (term: string): string => `t:${term}`,
  folder: (folder: string): string => `p:${folder}`,
  /** As `folder`, for the files at which the host loads an entry itself. */
  hostFolder: (folder: string): string => `h:${folder}`,
  program: (program: string): string => `c:${program}`,
  name: (name: string): string => `n:${name}`,
  checklist: (name: string): string => `k:${name}`,
  /** For each section, its `TRIGGER_STATE`. */
  triggerStates: 'triggerStates',
  /** A section's triggers as they were written, and as a hook tests them. */
  triggers: (section: number): string => `w:${section}`,
  matcher: (section: number): string => `x:${section}`,
  /** The literals that each section's expressions need, for `filterByLiterals`. The empty extension is for any file. */
  editLiterals: (extension: string): string => `g:${extension}`,
  commandLiterals: 'commandLiterals',
} as const;

/**
 * A posting is one 32-bit number: a section's or an entry's number, then two weights of six bits. `plain` is
 * BM25F. `pointed` also favours a rule's own words and its subject over its examples.
 */
export const POSTING = {
  shift: 12,
  steps: 63,
  plain: { offset: 0, ceiling: 1 },
  pointed: { offset: 6, ceiling: 2.5 },
} as const;

export const MAX_SECTIONS = 2 ** (32 - POSTING.shift);

export const TRAITS_PER_ENTRY = 3;

export const TRAIT = {
  /** A hook may send it. */
  injectable: 1,
  /** It has a scope, and so is sent only there. */
  scoped: 2,
  /** Its only scope is a kind of file, anywhere in the tree. */
  byFileType: 4,
  /** Its words never bring it up. */
  unranked: 8,
} as const;

export const TRIGGER_STATE = {
  pending: 0,
  /** It has triggers, but only `keywords` or `questions`. */
  words: 1,
  expressions: 2,
  /** It holds no rule. */
  skipped: 3,
} as const;

/** What an index was built from. */
export interface BuildMeta {
  /** Identifies the build of heed and the state of every source. */
  signature: string;
  /** Identifies the moves of cited files that the index follows. */
  moves: string;
  /** The work tree that its entries are compared with. */
  root: string;
  build: string;
  settings: Settings;
  /** The packs that the settings name and this clone has not fetched. */
  missingPacks: string[];
  /** The first problem that leaves heed off or partly off. */
  outage?: Problem;
  /** Identifies the person's encoder, if they have set one. */
  encoder?: string;
}

/** The record that every hook reads on opening the index. What is kept here costs no further lookup. */
export interface IndexMeta extends BuildMeta {
  /** The names of the checklists that have a line. */
  checklists: string[];
  /** The folders that the host's own instruction files are scoped to, and those files that always apply. */
  hostFolders: string[];
  hostAlways: number[];
  /** For short, unscoped entries: their tools, joined by commas, and expressions for code they rule out. */
  mentions: { entry: number; tools: string; code: string[] }[];
  /** The entries whose `commands` hold `ANY_COMMAND`. */
  beforeAnyCommand: number[];
  /** The `path::name` symbols that entries cite. */
  symbols: [entry: number, symbol: string][];
  /** The entries that ask for `block`. */
  blocking: number[];
  /** Whether a commit could break or orphan an entry, and so is worth checking. */
  checksCommits: boolean;
  /** How many sections have triggers, or are marked as needing none. */
  sectionsWithTriggers: number;
  /** How many of the entries are in the table that hooks read. */
  notes: number;
  entries: number;
  sections: number;
}

/** An item of an entry's `paths` or `symbols`, and the folder or file that it cannot match without. */
export type Anchor = [entry: number, item: string, place: string];

/** A checklist as it is sent, and the entries that are its lines. */
export interface Checklist {
  text: string;
  lines: { id: string; title: string; at: string }[];
}

export interface IndexedEntry extends Entry {
  number: number;
  firstSection: number;
  sectionCount: number;
  /** The length of its text. */
  chars: number;
  /** The file's stamp when it was read. */
  stamp: number;
  moved?: MovedTargets;
  /** The sections of a decision record that say what was decided, counted from 0. Only those are sent. */
  outcome?: number[];
  /** The export that the host loads it from. */
  exportedTo?: string;
  /** For another tool's always-on file: the host's own instruction file beside it. */
  hostFile?: string;
}

export interface IndexedSection extends Section {
  number: number;
  /** A hash of the text, so copies in other files have the same key. */
  key: string;
  entry: number;
  /** The host sends this text itself. */
  hostLoads?: true;
}

/** A scope rule, and the entries that have it, newest first. */
export interface IndexedRule<Rule> {
  rule: Rule;
  entries: number[];
}

export interface IndexedRules {
  folder: IndexedRule<PathRule>[];
  hostFolder: IndexedRule<PathRule>[];
  program: IndexedRule<string[]>[];
  name: IndexedRule<string>[];
  errors: IndexedRule<string>[];
  content: IndexedRule<ContentRule>[];
  lines: IndexedRule<LineRule>[];
}

/** What a new context is told. */
export interface Overview {
  always: number[];
  todos: number[];
  /** The latest entries that a hook could send, with the time the index first met each. */
  latest: [entry: number, since: number][];
  /** Current entries, by kind, that the host does not send itself. */
  kinds: Record<string, number>;
  /** The folders and tags with the most entries. */
  topics: string[];
  /** Whether a hook could send a pack's entry. */
  hasPacks: boolean;
}
