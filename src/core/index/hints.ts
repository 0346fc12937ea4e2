/** Short lists that are kept in the index's `meta`, so that a call costs no lookup for them. */
export interface Hints {
  mentions: Mentions;
  /** The entries whose `commands` hold `ANY_COMMAND`. */
  beforeAnyCommand: number[];
  /** The `path::name` symbols that entries cite. */
  symbols: [entry: number, symbol: string][];
}

/** For short entries with no scope: the tools that each is about, joined by commas, and expressions for the code that it rules out. */
export type Mentions = { entry: number; tools: string; code: string[] }[];

/** An item of an entry's `paths` or `symbols`, and the folder or file that it cannot match without. */
export type Anchor = [entry: number, item: string, place: string];

/** The anchors are many, and seldom needed, so they have a record of their own. */
export const ANCHORS_KEY = 'anchors';
