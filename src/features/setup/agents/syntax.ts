import type { Addition } from './catalogue';

/** One thing that was put into a file, with what it takes to undo that exactly. */
export interface Step extends Omit<Addition, 'value'> {
  /** It only makes room for others, and stays if anything else has moved in. */
  frame?: boolean;
  /** Text that went in with it. */
  filler?: string;
}

/** How one kind of settings file is changed. Each function throws, with the cause, on text that it cannot read. */
export interface Syntax {
  /** What a new file starts as. */
  blank: string;
  has(text: string, addition: Addition): boolean;
  /** Only ever inserts. */
  add(text: string, additions: Addition[], versioned?: boolean): { text: string; steps: Step[] };
  remove(text: string, step: Step): string;
}
