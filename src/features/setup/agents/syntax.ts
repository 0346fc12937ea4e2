import type { Addition } from './catalogue';

/** One insertion into a file, with what is needed to undo it exactly. */
export interface Step extends Omit<Addition, 'value'> {
  /** It is only a container for other insertions, and stays if anything else has been put in it. */
  frame?: boolean;
  /** The text that was inserted along with it. */
  filler?: string;
}

/** Edits one format of settings file. Each function throws, with the cause, on text that it cannot read. */
export interface Syntax {
  /** What a new file starts as. */
  blank: string;
  has(text: string, addition: Addition): boolean;
  /** This only inserts text, and never changes what is there. */
  add(text: string, additions: Addition[], versioned?: boolean): { text: string; steps: Step[] };
  remove(text: string, step: Step): string;
}
