import type { Finding } from './findings/finding';
import type { Obstacle } from './obstacle';

/** What happened in one agent's session, whichever agent it was. */
export interface Session {
  agent: string;
  id: string;
  model?: string;
  /** In order of time, subagents' work included. */
  events: SessionEvent[];
  /** One for each reply of a model, or one for the whole session where only totals are kept. */
  usage: Usage[];
  /** The calls that a hook or the host would not let run. They are no events, since nothing happened. */
  blocked?: Blocked[];
  /** How many lines of the transcript were damaged or too large, and were passed over. */
  skippedLines?: number;
  /** The transcript has no times, so each `at` is only a place in the order, from 1. */
  untimed?: true;
}

/** Where a session is kept. Finding one reads as little of it as it can. */
export interface Located {
  agent: string;
  id: string;
  file: string;
  /** When it was last written to, in milliseconds since the epoch. */
  modified: number;
  /** Changes whenever the session does. */
  stamp: number;
  /** About how much has to be read for it. */
  bytes: number;
  /** The folder that it was started in. */
  folder?: string;
  /** Further files that hold parts of it, such as its subagents' work. */
  others?: string[];
}

export interface Usage extends Timed {
  /** With the cached ones. */
  input: number;
  /** With those spent on reasoning. */
  output: number;
  cached: number;
}

export type SessionEvent = Prompt | Reply | Edit | Run | Refusal;

interface Timed {
  /** Milliseconds since the epoch. */
  at: number;
  /** The subagent that this happened in. */
  subagent?: string;
  /** It happened in the session that this one was forked from. */
  copied?: true;
}

/** Words that the person typed. */
export interface Prompt extends Timed {
  type: 'prompt';
  text: string;
}

/** Words of the agent. */
export interface Reply extends Timed {
  type: 'reply';
  text: string;
}

export interface Edit extends Timed {
  type: 'edit';
  /** Absolute. */
  path: string;
  /** The words that it brought in; none if the transcript does not show them. */
  words: string[];
  /** Hashes of the text taken out and put in, unless it only added or only deleted. */
  swap?: [before: string, after: string];
  /** The lines that it took out and put in, where those are short enough to quote. Not yet redacted. */
  change?: { removed: string; added: string };
  /** All that it took out and put in. A long session keeps this for its latest edits only. Not yet redacted. */
  text?: { removed: string; added: string };
}

/** A shell command. */
export interface Run extends Timed {
  type: 'run';
  command: string;
  /** Where the shell stood when it began. */
  folder?: string;
  /** The commands in it that do more than look. */
  actions: string[][];
  /** Undefined while no result is in the transcript. */
  endedAt?: number;
  failed: boolean;
  /** How many of its actions, from the first, are known to have passed. */
  passed: number;
  /** But for these, by their place: the transcript does not show how they ended. */
  unseen?: number[];
  /** The line of its output that says what went wrong. */
  error?: string;
  /** What a test runner counted, such as "12 passed, 1 failed". */
  tally?: string;
  /** What a linter or type checker in it reported. Not yet redacted. */
  findings?: Finding[];
  obstacle?: Obstacle;
}

/** The person refused a tool call, and said why. */
export interface Refusal extends Timed {
  type: 'refusal';
  reason: string;
  /** The command, or `edit` and the file. Not yet redacted. */
  call?: string;
}

/** A hook or the host refused a call, and said why. Not yet redacted. */
export interface Blocked extends Timed {
  /** The command, or `edit` and the file. */
  call: string;
  reason: string;
}
