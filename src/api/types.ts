/*
 * The library's contract. It imports nothing, so the build ships it as the type declarations, and the
 * compiler holds the code to it. Each result has the shape of its command's `--json`, and may gain fields.
 */

export interface OpenOptions {
  /** Told of each file that could not be read, when an answer may be incomplete because of it. */
  onProblems?(problems: Problem[]): void;
  /** Told how far slow work, such as a first index, has got. */
  onProgress?(what: string, done: number, total: number): void;
}

/** One project. Each call sees the files as they are then. Relative paths start where it was opened. */
export interface Heed {
  /** `warning` is set if the search had to do without the embeddings that the settings ask for. */
  search(
    query: string,
    options?: SearchOptions & { in?: 'notes' },
  ): Promise<{ hits: Hit[]; warning?: string }>;
  search<In extends Place | 'all'>(
    query: string,
    options: SearchOptions & { in: In },
  ): Promise<{ hits: HitIn[In][]; warning?: string }>;
  /** By id, file or `file:start-end`. */
  read(entry: string): Promise<Reading>;
  list(options?: ListOptions): Promise<{ entries: ListedEntry[] }>;
  /** An entry that cannot be kept is listed under `rejected`, and costs none of the others. */
  record(input: NewEntry | { entries?: NewEntry[]; commit?: string; summary?: string }): Promise<Recorded>;
  /** An empty list removes its key. */
  revise(revision: Revision): Promise<Revised>;
  /** What the hooks would send for an imagined call, or did send in a session. Nothing is run or written. */
  explain(options: ExplainOptions): Promise<Explanation>;
  /** Checks the uncommitted changes, or a range of commits, against the entries. */
  check(options?: CheckOptions): Promise<Check>;
  /** A file, folder, `file:line`, `file::symbol`, commit, branch, entity or entry; none for recent work. */
  why(target?: string, options?: WhyOptions): Promise<Why>;
  status(options?: StatusOptions): Promise<Status>;
  /** Waits for the calls in progress. Any later one fails with the code `usage`. */
  close(): Promise<void>;
}

export interface SearchOptions {
  limit?: number;
  kind?: string;
  source?: string;
  tag?: string;
  /** A file, folder or glob that entries are scoped to, or lie in. */
  path?: string;
  /** A day such as `2026-03-01`, or an age such as `30d`. */
  since?: string;
  until?: string;
  /** Superseded and muted entries too. */
  all?: boolean;
  /** Also asks the server in the person's own settings. Its hits have `project`. */
  everywhere?: boolean;
}

export interface ListOptions extends Pick<SearchOptions, 'kind' | 'source' | 'tag'> {
  /** Only entries whose code has changed or is gone. */
  stale?: boolean;
}

export interface WhyOptions extends Pick<SearchOptions, 'limit' | 'kind' | 'tag' | 'since' | 'all'> {
  /** Part of a name or an address. */
  author?: string;
  agent?: string;
  /** Adds a row for each line of the file. */
  lines?: boolean;
  /** The commit at which the file is read. It implies `lines`. */
  at?: string;
}

export interface CheckOptions {
  /** Such as `main..HEAD`. */
  range?: string;
  staged?: boolean;
  /** All since this branch left the default one, committed or not. */
  branch?: boolean;
}

export interface StatusOptions {
  usage?: boolean;
  /** Usage from this day on. It implies `usage`. */
  since?: string;
  effect?: boolean;
}

export interface ExplainOptions {
  /** It is read, or edited if `added` is given. */
  file?: string;
  added?: string;
  removed?: string;
  command?: string;
  output?: string;
  prompt?: string;
  /** An id or file to report on. */
  entry?: string;
  /** In place of the rest: a past session's id, or `last`. */
  session?: string;
}

type ScopeKey =
  'paths' | 'symbols' | 'commands' | 'errors' | 'when' | 'forbid' | 'whenCommand' | 'forbidCommand';
type ListKey = ScopeKey | 'keywords' | 'tags' | 'entities' | 'related' | 'supersedes' | 'requires';

export interface EntryFields extends Partial<Record<ListKey, string[]>> {
  title?: string;
  body?: string;
  always?: boolean;
  block?: boolean;
  examples?: { match?: string[]; pass?: string[] };
}

export interface NewEntry extends EntryFields {
  kind: 'pattern' | 'decision' | 'gotcha' | 'dead-end' | 'insight' | 'todo' | 'doc';
  title: string;
  body: string;
  evidence?: string;
  /** The ids of the drafts that it settles. */
  drafts?: string[];
}

export interface Revision extends EntryFields {
  id: string;
  status?: 'active' | 'resolved' | 'disputed';
  /** It still holds for the code as it is now. */
  confirm?: boolean;
  /** Deletes a draft, or a line of a checklist. */
  drop?: boolean;
  /** Puts a line of a checklist in the store. */
  share?: boolean;
}

export interface Problem {
  code: string;
  file: string;
  cause: string;
  fix: string;
}

interface Named {
  id: string;
  title: string;
  /** Null for an entry that a commit states. */
  file: string | null;
}

export interface Entry extends Named {
  kind: string;
  source: string;
  pack?: string;
  status: string;
  /** Code that it cites has changed; with `gone`, all of it is deleted. */
  stale: boolean;
  gone: boolean;
  changes: { target: string; change: 'changed' | 'gone' | 'moved'; movedTo?: string }[];
}

export interface Reading extends Entry {
  commit?: string;
  startLine: number;
  endLine: number;
  text: string;
}

export interface Hit extends Omit<Reading, 'text'> {
  project?: string;
  created: string;
  heading: string;
  excerpt: string;
  /** Where in the excerpt the query's words start and end. */
  highlights: [number, number][];
  score: number;
  tokens: number;
}

export type Place = 'notes' | 'code' | 'commits' | 'sessions';

export interface HitIn {
  notes: Hit;
  code: CodeHit;
  commits: CommitHit;
  sessions: SessionHit;
  all: (Hit & { in: 'notes' }) | CodeHit | CommitHit | SessionHit;
}

type Match = Pick<Hit, 'excerpt' | 'highlights' | 'score'>;

export interface CodeHit extends Match, Pick<Hit, 'kind' | 'startLine' | 'endLine' | 'tokens'> {
  in: 'code';
  /** Empty for the lines of a file that are in no symbol. */
  name: string;
  file: string;
  signature: string;
  doc: string;
  exported: boolean;
  /** The line that the excerpt is from. */
  line: number;
}

export interface CommitHit extends Match {
  in: 'commits';
  sha: string;
  subject: string;
  author: string;
  authored: string;
}

export interface SessionHit extends Match {
  in: 'sessions';
  session: string;
  agent: string;
  /** The commit that it is kept for, if its own transcript is not on this machine. */
  commit?: string;
  title: string;
  turn: number;
  type: string;
  at: string | null;
  subagent?: string;
  failed?: boolean;
  before: { turn: number; type: string; text: string } | null;
  after: SessionHit['before'];
}

export interface ListedEntry extends Entry {
  description: string;
  tags: string[];
  paths: string[];
  always: boolean;
  /** How many sessions are behind it. */
  sessions: number;
  checklist?: string;
  example?: string;
}

export interface Recorded {
  recorded: (Named & { kind: string; mayContradict: Named[]; caveats: string[]; hides?: string[] })[];
  rejected: { title: string; code: string; reason: string }[];
  summary?: { id: string; file: string };
  redacted: string[];
  share: string;
}

export interface Revised extends Named {
  changed: string[];
  hides?: string[];
}

interface Traced {
  id: string;
  title: string;
  heading: string;
  confidence?: number;
  /** The section's words that the call shares. */
  words?: string[];
}

export interface Explanation {
  steps: {
    event: string;
    paths: string[];
    programs: string[];
    query: Record<string, number>;
    silence?: string;
    held: boolean;
    sent: (Traced & { scope?: string })[];
    named: string[];
    passed: (Traced & { reason: string })[];
  }[];
  entry?: { id: string; sent: boolean; why?: string };
}

export interface LineMatch {
  file: string;
  line: number;
  text: string;
  pattern: string;
  entry: Named & { explanation: string };
}

export interface Check {
  ok: boolean;
  base: string | null;
  files: string[];
  violations: LineMatch[];
  waived: LineMatch[];
  /** Changes that lack the companion that an entry `requires`. */
  missing: { files: string[]; requires: string[]; entry: LineMatch['entry'] }[];
  advice: LineMatch[];
  decisions: (LineMatch['entry'] & { stale: boolean; governs: string[] })[];
  notices: { file: string | null; message: string; commit?: string; code?: string }[];
}

export interface Why {
  target: { type: string; name: string };
  entries: (Entry & {
    created: string;
    commit?: string;
    text: string;
    supersedes: string[];
    related: string[];
  })[];
  commits: {
    sha: string;
    subject: string;
    body: string;
    author: string;
    authored: string;
    files: string[];
    agents: string[];
    summary: string | null;
    summaries: (Named & { sessions: string[]; sections: { heading: string; text: string }[] })[];
    /** The ids of the wisdom that it taught. */
    learned: string[];
  }[];
  /** All but `line` and `text` are null or empty for a line that is not committed. */
  lines?: {
    line: number;
    text: string;
    commit: string | null;
    reason: string | null;
    author: string | null;
    agent: string | null;
    model: string | null;
    /** The agents that worked on the commit, if nothing shows who wrote this line. */
    possibleAgents: string[];
    learned: string[];
  }[];
  migrations?: { file: string; line: number; text: string; commit: string | null }[];
  total: { entries: number; commits: number };
  shallow: boolean;
  notes: string[];
}

interface Totals {
  commits: number;
  lines: { added: number; agent: number };
  tokens: { input: number; output: number; cached: number };
}

export interface Status {
  root: string;
  initialised: boolean;
  entries: number;
  kinds: Record<string, number>;
  sources: Record<string, number>;
  packs: { name: string; commit: string; fetched: boolean }[];
  drafts: number;
  checklists: Record<string, number>;
  uncommitted: string[];
  problems: Problem[];
  settings: { hold: string; ask: string; share: string; summaries: string };
  capture: { lastSuccess: string | null; lastFailure: { at: string; message: string } | null };
  usage?: {
    total: Totals;
    months: (Totals & { month: string })[];
    agents: (Totals & { agent: string; model: string })[];
  };
  effect?: { sessions: number; outcomes: { id: string; title: string; checklist?: string; sent: number }[] };
}

/** Opens the project that a folder is in. */
export declare function openHeed(cwd?: string, options?: OpenOptions): Promise<Heed>;

/** Every failure that is no bug. docs/library.md lists the codes. */
export declare class HeedError extends Error {
  readonly code: string;
}
