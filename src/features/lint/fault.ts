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
  /** Where in the file's text, if that is known. */
  at?: number;
  cause: string;
  fix: string;
  /** Set where there is only one right answer. */
  edits?: Edit[];
}
