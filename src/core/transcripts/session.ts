import type { Finding } from './findings/finding';

/** What happened in one agent's session, whichever agent it was. */
export interface Session {
  agent: string;
  id: string;
  model?: string;
  /** The last folder that it worked in, which may be on another machine. */
  folder?: string;
  /** The events in order of time, including those of subagents. */
  events: SessionEvent[];
  /** One for each reply of a model, or one for the whole session where only totals are kept. */
  usage: TokenUsage[];
  /** The calls that a hook or the host would not let run. They are no events, since nothing happened. */
  blocked?: BlockedCall[];
  /** Every call that failed to edit or was not let run. Only `withWholeTexts` gathers these. */
  undone?: UndoneCall[];
  /** How many lines of the transcript were damaged or too large, and were passed over. */
  skippedLines?: number;
  /** The transcript has no times, so each `at` is only a place in the order, from 1. */
  untimed?: true;
}

/** Where a session is kept. Finding this reads as little of the session as possible. */
export interface SessionLocation {
  agent: string;
  id: string;
  file: string;
  /** When it was last written to, in milliseconds since the epoch. */
  modified: number;
  /** This changes whenever the session does. */
  stamp: number;
  /** About how much has to be read for it. */
  bytes: number;
  /** The folder that it was started in. */
  folder?: string;
  /** Further files that hold parts of it, such as its subagents' work. */
  others?: string[];
}

export interface TokenUsage extends EventBase {
  /** This includes the cached tokens. */
  input: number;
  /** This includes the tokens spent on reasoning. */
  output: number;
  cached: number;
}

export type SessionEvent = PromptEvent | ReplyEvent | EditEvent | RunEvent | RefusalEvent;

interface EventBase {
  /** Milliseconds since the epoch. */
  at: number;
  /** The subagent that this happened in. */
  subagent?: string;
  /** It happened in the session that this one was forked from. */
  copied?: true;
}

/** Words that the person typed. */
export interface PromptEvent extends EventBase {
  type: 'prompt';
  text: string;
}

export interface ReplyEvent extends EventBase {
  type: 'reply';
  text: string;
}

export interface EditEvent extends EventBase {
  type: 'edit';
  /** An absolute path. */
  path: string;
  /** The words that it brought in; none if the transcript does not show them. */
  words: string[];
  /** Hashes of the text taken out and put in, unless it only added or only deleted. */
  swap?: [before: string, after: string];
  /** The lines that it took out and put in, where those are short enough to quote. Not yet redacted. */
  change?: { removed: string; added: string };
  /** The whole text that it removed and added, kept only for a session's latest edits. Not yet redacted. */
  text?: { removed: string; added: string };
}

/** A shell command. */
export interface RunEvent extends EventBase {
  type: 'run';
  command: string;
  /** The shell's working folder when the command began. */
  folder?: string;
  /** The words of each command in it that does more than read. */
  actions: string[][];
  /** Undefined while no result is in the transcript. */
  endedAt?: number;
  failed: boolean;
  /** How many of its actions, from the first, are known to have passed. */
  passed: number;
  /** The indexes of actions whose result the transcript does not show. They do not count as passed. */
  unseen?: number[];
  /** The line of its output that says what went wrong. */
  error?: string;
  /** What a test runner counted, such as "12 passed, 1 failed". */
  tally?: string;
  /** What a linter or type checker in it reported. Not yet redacted. */
  findings?: Finding[];
  obstacle?: Obstacle;
}

/** Why a command could not do its work at all, as opposed to doing it and finding a fault. */
export interface Obstacle {
  kind: 'tool' | 'module' | 'script' | 'option' | 'variable' | 'path' | 'glob' | 'shell';
  /** The tool, module, script, option, variable or path that the cause names. */
  subject: string;
  /** The words that state the cause. Not yet redacted. */
  cause: string;
}

/** The person refused a tool call, and said why. */
export interface RefusalEvent extends EventBase {
  type: 'refusal';
  reason: string;
  /** The command, or `edit` and the file. Not yet redacted. */
  call?: string;
}

/** A hook or the host refused a call, and said why. Not yet redacted. */
export interface BlockedCall extends EventBase {
  /** The command, or `edit` and the file. */
  call: string;
  reason: string;
}

/** Not yet redacted. */
export interface UndoneCall {
  event: EditEvent | RunEvent;
  cause: 'failed' | 'refused' | 'held';
  reason: string;
}
