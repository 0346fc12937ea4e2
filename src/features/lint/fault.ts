import type { Edit } from '../../core/store/edits';

export const RULES = [
  'unreadable',
  'key',
  'scope',
  'link',
  'duplicate',
  'contradiction',
  'always',
  'secret',
  'stale',
  'encoding',
] as const;

export type LintRule = (typeof RULES)[number];

/** What a rule finds in one file. */
export interface Fault {
  rule: LintRule;
  /** The offset in the file's text, if it is known. */
  at?: number;
  cause: string;
  fix: string;
  /** The edits that `--fix` makes, set only where there is one right answer. */
  edits?: Edit[];
}
