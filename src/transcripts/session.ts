/** What happened in one agent's session, whichever agent it was. */
export interface Session {
  agent: string;
  id: string;
  model?: string;
  /** In order of time, subagents' work included. */
  events: SessionEvent[];
}

export type SessionEvent = Prompt | Reply | Edit | Run | Refusal;

interface Timed {
  /** Milliseconds since the epoch. */
  at: number;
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
}

/** A shell command. */
export interface Run extends Timed {
  type: 'run';
  command: string;
  /** The commands in it that do more than look. */
  actions: string[][];
  /** Undefined while no result is in the transcript. */
  endedAt?: number;
  failed: boolean;
  /** How many of its actions, from the first, are known to have passed. */
  passed: number;
  /** The line of its output that says what went wrong. */
  error?: string;
}

/** The person refused a tool call, and said why. */
export interface Refusal extends Timed {
  type: 'refusal';
  reason: string;
}
