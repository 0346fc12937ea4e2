import type { SettingAddition } from './additions';

/** One insertion into a file, with what is needed to undo it exactly. */
export interface Insertion extends Omit<SettingAddition, 'value'> {
  /** It is only a container for other insertions, and stays if anything else has been put in it. */
  frame?: boolean;
  /** The text that was inserted along with it. */
  filler?: string;
}

/** Edits one format of settings file. Each function throws, with the cause, on text that it cannot read. */
export interface SettingsSyntax {
  /** What a new file starts as. */
  blank: string;
  has(text: string, addition: SettingAddition): boolean;
  /** This only inserts text, and never changes what is there. */
  add(text: string, additions: SettingAddition[], versioned?: boolean): { text: string; steps: Insertion[] };
  remove(text: string, step: Insertion): string;
}
